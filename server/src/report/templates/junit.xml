<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="tqs" time="{{ summary.seconds|round(3) }}">
{%- for suite in suites %}{% set target = suite.target %}
  <testsuite name="{{ target.name }}" tests="{{ 1 + suite.new|length + suite.known|length }}" failures="{{ suite.new|length }}" errors="{{ 0 if target.untested is none else 1 }}" skipped="{{ suite.known|length }}" time="{{ summary.seconds|round(3) }}">
    <properties>
      <property name="seed" value="{{ summary.seed }}"/>
      <property name="queries" value="{{ target.summary.queries }}"/>
      <property name="executions" value="{{ target.summary.executions }}"/>
    </properties>
    <testcase classname="{{ target.name }}" name="campaign" time="{{ summary.seconds|round(3) }}">
      {%- if target.untested is not none %}<error type="untested" message="{{ target.untested }}"/>{% endif -%}
    </testcase>
    {%- for view in suite.new %}
    <testcase classname="{{ target.name }}" name="{{ view.finding.id }}: {{ view.finding.title }}">
      <failure type="{{ view.finding.kind }}" message="{{ view.verdict }}">{{ view.script }}</failure>
    </testcase>
    {%- endfor %}
    {%- for view in suite.known %}
    <testcase classname="{{ target.name }}" name="{{ view.finding.id }}: {{ view.finding.title }}">
      <skipped message="known finding"/>
    </testcase>
    {%- endfor %}
  </testsuite>
{%- else %}
  <testsuite name="tqs" tests="1" failures="0" errors="1" skipped="0">
    <testcase classname="tqs" name="campaign"><error type="untested" message="no target was tested"/></testcase>
  </testsuite>
{%- endfor %}
</testsuites>
