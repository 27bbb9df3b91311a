//! Merged findings in the output folder, and the report in a real browser.

use std::fs;
use std::process::Command;

use tqs_common::finding::Finding;
use tqs_common::work::Submission;
use tqs_worker::tester::Desk;

use crate::harness::*;

/// Uses the page as a reader would, in a frame as wide as a phone, and says what it saw.
const READER: &str = r#"<iframe src="tqs-out/report.html" width="360" height="700"></iframe><pre id="seen"></pre><script>
onload = async () => {
  const page = frames[0].document, shown = (selector) => [...page.querySelectorAll(selector)].filter((it) => it.offsetParent);
  const say = (what) => (seen.textContent += `[${what}]`);
  const set = (id, change) => {
    Object.assign(page.getElementById(id), change).dispatchEvent(new Event("input", { bubbles: true }));
    say([shown(".findings .title"), shown("article h3")].map((all) => all.map((it) => it.textContent[0]).join("")));
  };
  set("search", { value: "" });
  set("order", { value: "title" });
  set("only-default", { checked: true });
  set("only-default", { checked: false });
  set("search", { value: "select bee" });
  frames[0].navigator.clipboard.writeText = async (text) => say(text.trim().split("\n").pop());
  shown("article button").forEach((button) => button.click());
  say(shown("article a").map((link) => link.getAttribute("href")));
  say(page.documentElement.scrollWidth <= 360 && shown("tbody")[0].scrollWidth <= 360 ? "fits" : "too wide");
};
</script>"#;

/// Each is handed in once the one before it has its folder.
fn campaign(findings: Vec<Finding>) -> Sandbox {
    let sandbox = Sandbox::new();
    let (server, address) = sandbox.server("--queries 1");
    let toy = sandbox.toy(&address);
    for (number, finding) in (1..).zip(findings) {
        let folder = sandbox.path("tqs-out/findings").join(&finding.id);
        toy.submit(number, Submission::Examined(finding.into()));
        eventually("its folder", || folder.exists().then_some(()));
    }
    while verify_batch(&toy) {}
    toy.leave(None).unwrap();
    server.wait().exits(1);
    sandbox
}

#[test]
fn a_finding_that_a_plainer_one_covers_moves_under_it_and_is_still_replayed() {
    let script = |id: &str, shape: &[&str]| {
        let shape = shape.iter().map(|name| name.to_string()).collect();
        Finding { shape, cures: vec!["no index".into()], query: format!("SELECT '{id}'"), ..finding(id) }
    };
    let sandbox = campaign(vec![script("ornate", &["or", "view"]), script("plain", &["or"])]);
    for _ in 0..2 {
        let [kept] = &findings(&sandbox)[..] else { panic!("not one finding") };
        assert_eq!((&*kept.id, kept.occurrences, kept.aliases.contains("ornate")), ("plain", 2, true));
        let replayed = sandbox.run("replay tqs-out --target sqlite::memory:").exits(0).stdout;
        assert!(replayed.contains("plain/others/1.sql") && replayed.contains("2 passing"), "{replayed}");
        fs::remove_dir_all(sandbox.path("tqs-out/findings")).unwrap();
        sandbox.run("report").exits(0);
    }
}

#[test]
#[ignore = "needs chromium"]
fn the_report_filters_sorts_copies_and_fits_a_phone() {
    let of = |title: &str, triggers: &[&str], confirmed| {
        let (query, triggers) = (format!("SELECT {title}"), triggers.iter().map(|it| it.to_string()).collect());
        Finding {
            title: format!("{title} {}", "with_a_long_word".repeat(6)),
            query,
            triggers,
            confirmed,
            ..finding(title)
        }
    };
    let sandbox = campaign(vec![of("ant", &[], false), of("bee", &["no index"], true), of("cat", &[], true)]);
    fs::write(sandbox.path("reader.html"), READER).unwrap();
    let mut browser = Command::new("chromium");
    browser.args(["--headless", "--no-sandbox", "--allow-file-access-from-files", "--user-data-dir=profile"]);
    browser.args(["--disable-background-networking", "--disable-component-update", "--no-first-run"]);
    let seen = sandbox.spawn(browser.arg("--dump-dom").arg(sandbox.path("reader.html"))).wait().exits(0).stdout;
    let wanted = "[cba,cba][abc,abc][c,c][abc,abc][b,b][SELECT bee;][tqs replay findings/bee --target URL]\
                  [findings/bee/repro.sql,findings/bee/report.md][fits]";
    assert!(seen.contains(wanted), "{seen}");
}
