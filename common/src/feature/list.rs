//! Every feature, with the name that users and dialect files know it by.
//!
//! `traits` are what a feature adds to a cause. Those names are stored with findings, so they never change.
//! `title` is how a refusal of it is listed, where that is not its key.

features! {
    RightJoin: "right-join" in Joins, "RIGHT JOIN; written as a left join where the engine lacks it", title "RIGHT JOIN";
    FullJoin: "full-join" in Joins, "FULL OUTER JOIN; written as a union where the engine lacks it",
        title "FULL OUTER JOIN", traits ["full join"];
    FullJoinOnAnything: "full-join-on-anything" in Joins, "A full join whose condition has no equality between its sides",
        title "FULL OUTER JOIN without an equality";
    SemiJoin: "semi-join-keyword" in Joins, "SEMI JOIN and ANTI JOIN; written with EXISTS where the engine lacks them",
        title "SEMI JOIN and ANTI JOIN", traits ["subquery"];
    NestedJoin: "nested-join" in Joins, "A join in parentheses", title "parenthesised joins";
    Using: "using" in Joins, "A join condition written with USING", title "USING", traits ["USING"];
    Lateral: "lateral" in Derived, "A LATERAL derived table", title "LATERAL", traits ["LATERAL"];
    LateralOuter: "lateral-outer" in Derived, "LEFT JOIN LATERAL on a condition", title "LEFT JOIN LATERAL on a condition";
    Cte: "cte" in Derived, "A common table expression", title "WITH", traits ["WITH"];
    View: "view" in Derived, "A view", title "views", traits ["view"];
    Union: "union" in Results, "UNION or UNION ALL", title "UNION", traits ["UNION"];
    CorrelatedSubquery: "correlated-subquery" in Subqueries, "A subquery that refers to an enclosing query",
        title "correlated subqueries";
    CorrelatedDerived: "correlated-derived" in Derived, "A derived table that refers to an enclosing query",
        title "outer references in derived tables";
    CorrelatedOn: "correlated-on" in Subqueries, "An ON that refers to an enclosing query", title "outer references in ON";
    SubqueryInOn: "subquery-in-on" in Subqueries, "A subquery in an inner join's ON", title "subqueries in ON";
    SubqueryInOuterOn: "subquery-in-outer-on" in Subqueries, "A subquery in the ON of any other join",
        title "subqueries in an outer join's ON";
    ScalarSubquery: "scalar-subquery" in Subqueries, "A subquery that gives one value",
        title "scalar subqueries", traits ["scalar subquery"];
    Quantified: "any-all" in Subqueries, "A comparison with ANY or ALL",
        title "ANY and ALL", traits ["ANY or ALL", "IN subquery"];
    RowIn: "row-in" in Subqueries, "A row of values IN a subquery", title "row-valued IN", traits ["row comparison"];
    RowComparison: "row-comparison" in Conditions, "A comparison of two rows of values",
        title "row comparisons", traits ["row comparison"];
    NullSafeEq: "null-safe-equality" in Conditions, "<=>, IS or IS NOT DISTINCT FROM",
        title "null-safe equality", traits ["null-safe equality"];
    IsTruth: "is-true" in Conditions, "IS [NOT] TRUE and IS [NOT] FALSE", title "IS TRUE and IS FALSE";
    Cast: "cast" in Operators, "CAST to a number or to text", title "CAST", traits ["computed value"];
    Collate: "collation" in Types, "A column that names its collation", title "COLLATE";
    ForeignKey: "foreign-key" in Tables, "A table that declares a foreign key", title "foreign keys";
    Analyze: "statistics" in Tables, "A table that has been through ANALYZE", title "ANALYZE";
    Prepare: "prepared" in Hints, "PREPARE, then EXECUTE twice", title "PREPARE";
    Explain: "explain" in Engine, "Plans can be read", title "EXPLAIN";
    TransientStatistics: "transient-statistics" in Engine, "Tables can be kept from gathering statistics in the background",
        title "STATS_PERSISTENT=0";
    SmallestNulls: "smallest-nulls" in Engine, "NULL sorts as the smallest value, whatever the dialect says",
        title "NULL as the smallest value";
    WideFloat: "wide-float" in Engine, "REAL has a double's precision, whatever the dialect says",
        title "REAL with a double's precision";

    Join: "join" in Joins, "Any join in a FROM clause";
    InnerJoin: "inner-join" in Joins, "JOIN on a condition";
    LeftJoin: "left-join" in Joins, "LEFT JOIN";
    CrossJoin: "cross-join" in Joins, "CROSS JOIN, or a comma";
    Semi: "semi-join" in Joins, "A semi join: by its keyword, or as IN or EXISTS among the conjuncts of WHERE";
    Anti: "anti-join" in Joins, "An anti join: by its keyword, or as NOT IN or NOT EXISTS among the conjuncts of WHERE";
    OuterJoin: "outer-join" in Joins, "A left, right or full join", traits ["outer join"];
    OuterJoinOnAnything: "outer-join-on-anything" in Joins, "An outer join with no equality between its sides",
        title "outer joins without an equality";
    ManyTables: "three-tables" in Joins, "Three or more table references", traits ["three or more tables"];

    Subquery: "subquery" in Subqueries, "Any subquery in an expression", traits ["subquery"];
    Membership: "membership" in Subqueries, "IN, EXISTS, ANY or ALL, which an engine may turn into a join";
    InSubquery: "in-subquery" in Subqueries, "[NOT] IN a subquery", traits ["IN subquery"];
    Exists: "exists" in Subqueries, "[NOT] EXISTS";
    NegatedSubquery: "negated-subquery" in Subqueries, "NOT IN, ALL, an anti join, or a subquery under NOT or IS",
        traits ["negated subquery"];
    PaddedSubquery: "subquery-in-outer-join" in Subqueries, "A subquery in an outer join's ON or on its padded side",
        traits ["subquery inside an outer join"];
    CorrelatedIn: "correlated-in" in Subqueries, "IN, ANY or ALL on a correlated subquery", title "correlated IN";
    CorrelatedInOn: "correlated-subquery-in-on" in Subqueries, "A correlated subquery in any join's ON",
        title "correlated subqueries in ON";
    CorrelatedOrder: "correlated-order" in Subqueries, "ORDER BY in a correlated subquery",
        title "ORDER BY in a correlated subquery";
    CorrelatedDistinct: "correlated-distinct" in Subqueries, "DISTINCT or a set operation in a correlated subquery",
        title "DISTINCT in a correlated subquery";
    CorrelatedNest: "correlated-nest" in Subqueries, "A correlated subquery that has a subquery or a derived table in it",
        title "queries inside a correlated subquery";
    CorrelatedRange: "correlated-scalar-on-anything" in Subqueries, "A scalar subquery that is correlated by more than equalities",
        title "scalar subqueries correlated without an equality";
    SelectedMembership: "membership-in-select" in Subqueries, "IN, EXISTS, ANY or ALL in a select list",
        title "IN and EXISTS in a select list";

    DerivedTable: "derived-table" in Derived, "Any query in a FROM clause", traits ["derived table"];
    ConstantColumn: "constant-column" in Derived, "A derived table's column that depends on none of its rows",
        traits ["constant column"];

    Inequality: "inequality" in Conditions, "<>, <, <=, > or >=";
    IsNull: "is-null" in Conditions, "IS [NOT] NULL";
    Between: "between" in Conditions, "[NOT] BETWEEN";
    InList: "in-list" in Conditions, "[NOT] IN a list of values";
    Like: "like" in Conditions, "[NOT] LIKE", traits ["LIKE"];
    Or: "or" in Conditions, "OR";
    Not: "not" in Conditions, "NOT before a condition";
    Xor: "xor" in Conditions, "XOR";

    Case: "case" in Operators, "CASE", traits ["computed value"];
    Arithmetic: "arithmetic" in Operators, "+, -, * and %", traits ["computed value"];
    Coalesce: "coalesce" in Function, "COALESCE", traits ["computed value"];
    NullIf: "nullif" in Function, "NULLIF", traits ["computed value"];
    Call: "call" in Function, "Any other pure function or operator, which the engine evaluates; function:NAME names one",
        traits ["function", "computed value"];

    Distinct: "distinct" in Results, "SELECT DISTINCT", traits ["DISTINCT or GROUP BY"];
    GroupBy: "group-by" in Results, "GROUP BY", traits ["DISTINCT or GROUP BY"];
    Having: "having" in Results, "HAVING", traits ["HAVING"];
    Aggregate: "aggregate" in Results, "COUNT, SUM, MIN, MAX and AVG", traits ["aggregate"];
    UnionDistinct: "union-distinct" in Results, "UNION without ALL";
    OrderBy: "order-by" in Results, "ORDER BY";
    Limit: "limit" in Results, "LIMIT", traits ["LIMIT"];
    Offset: "offset" in Results, "OFFSET after LIMIT";

    BoolColumn: "boolean-column" in Types, "A BOOLEAN column";
    UnsignedColumn: "unsigned-column" in Types, "An unsigned integer column";
    DecimalColumn: "decimal-column" in Types, "A DECIMAL column";
    FloatColumn: "float-column" in Types, "A FLOAT or DOUBLE column";
    TextColumn: "text-column" in Types, "A CHAR, VARCHAR or TEXT column";
    DateColumn: "date-column" in Types, "A DATE or DATETIME column";
    OpaqueColumn: "borrowed-type" in Types, "A column of a type or collation that only the engine knows; type:NAME names one",
        traits ["borrowed type"];
    ComparedText: "text-comparison" in Types, "Text compared with text", traits ["text"];
    ComparedDates: "date-comparison" in Types, "A date compared with a date", traits ["dates"];
    ComparedFractions: "fraction-comparison" in Types, "A comparison of a DECIMAL, FLOAT or DOUBLE column",
        traits ["fractional type"];
    MixedNumbers: "mixed-numbers" in Types, "Numbers of different types compared", traits ["mixed number types"];
    TextAgainstNumber: "text-against-number" in Types, "Text compared with a number", traits ["text against a number"];
    NegativeZero: "negative-zero" in Types, "A column that holds -0", traits ["negative zero"];

    Index: "index" in Tables, "A table with any index", traits ["index"];
    UniqueIndex: "unique-index" in Tables, "A table with a unique index or a primary key", traits ["unique index"];
    PrimaryKey: "primary-key" in Tables, "A table with a primary key";
    CompositeIndex: "composite-index" in Tables, "A table with an index on several columns";
    CollatedIndex: "collated-index" in Tables, "A table with an index under another collation than its column's";
    NotNull: "not-null" in Tables, "A NOT NULL column";
    EmptyTable: "empty-table" in Tables, "A table with no rows";
    LargeTable: "large-table" in Tables, "A table with 1,000 rows or more";

    Natural: "natural" in Engine, "A USING of all the shared names can be written as NATURAL", title "NATURAL JOIN";
    ChainedUsing: "chained-using" in Joins, "USING on a column that an earlier USING has merged";
    Fromless: "no-from" in Derived, "A SELECT with no FROM", title "SELECT without FROM", traits ["no FROM"];
    Values: "values" in Derived, "VALUES as a table", title "VALUES", traits ["VALUES"];
    Series: "series" in Derived, "A table function that counts", traits ["table function"];
    Elements: "array-table" in Derived, "A table function over an array, such as json_each or unnest",
        traits ["table function"];
    LateralElements: "lateral-array-table" in Derived, "Such a function of the columns on its left", traits ["LATERAL"];
    Recursive: "recursive-cte" in Derived, "WITH RECURSIVE", title "WITH RECURSIVE", traits ["WITH RECURSIVE"];
    Shared: "used-twice" in Derived, "A common table expression or view that is read twice", traits ["read twice"];
    Intersect: "intersect" in Results, "INTERSECT", title "INTERSECT", traits ["INTERSECT or EXCEPT"];
    Except: "except" in Results, "EXCEPT", title "EXCEPT", traits ["INTERSECT or EXCEPT"];
    CountedSetOperation: "intersect-all" in Results, "INTERSECT ALL and EXCEPT ALL", title "INTERSECT ALL and EXCEPT ALL";
    EnclosedBranch: "enclosed-branch" in Engine, "A branch of a set operation can stand in parentheses",
        title "a parenthesised branch of a set operation";
    Window: "window" in Results, "A window function", title "window functions", traits ["window"];
    Frame: "window-frame" in Results, "A window's ROWS or RANGE", title "window frames";
    GroupsFrame: "groups-frame" in Results, "A window's GROUPS", title "GROUPS frames";
    Rollup: "rollup" in Results, "ROLLUP", title "ROLLUP", traits ["grouping sets"];
    GroupingSets: "grouping-sets" in Results, "GROUPING SETS and CUBE", title "GROUPING SETS", traits ["grouping sets"];
    Filter: "aggregate-filter" in Results, "FILTER after an aggregate", title "FILTER", traits ["FILTER"];
    DistinctAggregate: "distinct-aggregate" in Results, "DISTINCT in an aggregate";
    Average: "avg" in Results, "AVG, where it is exact";
    DistinctOn: "distinct-on" in Results, "DISTINCT ON", title "DISTINCT ON", traits ["DISTINCT or GROUP BY"];
    OrderedSetOperation: "ordered-set-operation" in Results, "ORDER BY or LIMIT on a whole set operation";
    SortKey: "sort-key" in Results, "ORDER BY something that is not selected";
    NullsFirst: "nulls-first" in Results, "NULLS FIRST and NULLS LAST", title "NULLS FIRST and NULLS LAST";
    RowSubquery: "row-subquery" in Subqueries, "A row of values compared with a subquery of one row",
        title "row subqueries", traits ["row comparison", "scalar subquery"];
    SubqueryInHaving: "subquery-in-having" in Subqueries, "A subquery in HAVING", title "subqueries in HAVING";
    AggregatedSubquery: "subquery-in-aggregate" in Subqueries, "A subquery under an aggregate",
        title "subqueries under an aggregate";
    CorrelatedList: "correlated-list" in Subqueries, "An enclosing query's column in a subquery's select list",
        title "outer references in a select list";
    LimitUnderIn: "limit-under-in" in Subqueries, "LIMIT in the subquery of IN, ANY or ALL", title "LIMIT under IN";
    ConditionAsValue: "condition-as-value" in Operators, "A condition as an operand of a comparison",
        title "conditions as operands", traits ["computed value"];

    Update: "update" in Writes, "UPDATE", title "UPDATE", traits ["UPDATE or DELETE"];
    JoinedUpdate: "joined-update" in Writes, "UPDATE with a join", title "UPDATE with a join";
    Delete: "delete" in Writes, "DELETE", title "DELETE", traits ["UPDATE or DELETE"];
    JoinedDelete: "joined-delete" in Writes, "DELETE with a join", title "DELETE with a join";
    InsertSelect: "insert-select" in Writes, "INSERT ... SELECT", title "INSERT ... SELECT", traits ["INSERT"];
    RereadTarget: "write-reads-its-table" in Writes, "An UPDATE or DELETE whose subquery reads the same table",
        title "a write whose subquery reads its table";

    PartialIndex: "partial-index" in Tables, "A table with an index on some of its rows", title "partial indexes",
        traits ["partial or expression index"];
    ExpressionIndex: "expression-index" in Tables, "A table with an index on an expression", title "expression indexes",
        traits ["partial or expression index"];
    DescendingIndex: "descending-index" in Tables, "A table with a descending index", title "descending indexes";
    PrefixIndex: "prefix-index" in Tables, "A table with an index on the first characters of a column",
        title "prefix indexes";
    CoveringIndex: "covering-index" in Tables, "A table with an index that has all its columns";
    Generated: "generated-column" in Tables, "A table with a virtual generated column", title "virtual columns",
        traits ["generated column"];
    Stored: "stored-column" in Tables, "A table with a stored generated column", title "stored generated columns",
        traits ["generated column"];
    Storage: "storage" in Tables, "A table that is stored otherwise, such as WITHOUT ROWID, or in MyISAM, Aria or MEMORY",
        title "other kinds of storage", traits ["other storage"];
    Partitions: "partitions" in Tables, "A partitioned table", title "partitions", traits ["partitions"];
    SkewedStatistics: "skewed-statistics" in Tables, "A table whose statistics make rare plans look cheap",
        title "edited statistics";
    Parameters: "parameters" in Engine, "A prepared statement can be run again with other parameters",
        title "PREPARE with parameters";

    Setting: "setting" in Settings, "A session variable or pragma; setting:NAME names one";
    Switch: "switch" in Settings, "A flag in the engine's list of optimiser switches; switch:NAME names one";
    Hint: "hint" in Hints, "An optimiser hint in a comment; hint:NAME names one";
    ForceIndex: "force-index" in Hints, "A table read through a named index";
    IgnoreIndexes: "ignore-indexes" in Hints, "A table read through no index";
    FixedOrder: "fixed-order" in Hints, "The joins kept in the order written";
    Reorder: "reorder" in Hints, "The joins written in another order";
    Materialize: "materialize" in Hints, "[NOT] MATERIALIZED on a common table expression";
}
