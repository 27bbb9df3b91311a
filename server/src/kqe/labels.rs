//! The labels of the plan-iterative graph's edges. Each has a prior weight, and the features that it writes.

use tqs_common::feature::{Feature, Features};

/// One group of labels, of which an edge has one.
pub trait Label: Copy + PartialEq + 'static {
    const GROUP: usize;
    const PRIORS: &'static [(Self, f32)];

    /// Its number among the labels of all groups.
    fn tag(self) -> Tag;
}

pub type Tag = u16;
pub const GROUP_SIZE: usize = 18;
pub const TAGS: usize = Group::Count as usize * GROUP_SIZE;

/// What a label does for the features of a query.
#[derive(Clone, Copy, Default)]
pub struct Meaning {
    /// It cannot be drawn without these.
    pub writes: Features,
    /// It makes these likelier.
    pub favours: Features,
    /// The label without which no label of its group is drawn.
    pub follows: Option<Tag>,
}

macro_rules! labels {
    ($(
        $(#[$doc:meta])* $group:ident $(after $parent:path)? {$(
            $(#[$note:meta])* $label:ident = $prior:literal $([$($writes:ident),*])? $(favours [$($favours:ident),*])?,
        )*}
    )*) => {
        enum Group { $($group,)* Count }

        $(
            $(#[$doc])*
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            pub enum $group { $($(#[$note])* $label,)* }

            impl Label for $group {
                const GROUP: usize = Group::$group as usize;
                const PRIORS: &'static [(Self, f32)] = &[$(($group::$label, $prior),)*];

                fn tag(self) -> Tag {
                    (Self::GROUP * GROUP_SIZE + self as usize) as Tag
                }
            }

            const _: () = assert!($group::PRIORS.len() <= GROUP_SIZE);
        )*

        pub fn meanings() -> [Meaning; TAGS] {
            let mut meanings = [Meaning::default(); TAGS];
            $(
                let follows = [$(Some($parent.tag()),)? None][0];
                $(
                    let writes = Features::from_iter([$($(Feature::$writes),*)?]);
                    let favours = Features::from_iter([$($(Feature::$favours),*)?]);
                    meanings[usize::from($group::$label.tag())] = Meaning { writes, favours, follows };
                )*
            )*
            meanings
        }

        /// The prior weight of every tag.
        pub fn priors() -> [f32; TAGS] {
            let mut weights = [0.0; TAGS];
            $($group::PRIORS.iter().for_each(|(label, prior)| weights[usize::from(label.tag())] = *prior);)*
            weights
        }
    };
}

labels! {
    /// Where a step leads.
    Move {
        Join = 10.0 [Join] favours [ManyTables],
        Subquery = 5.5 [Subquery] favours [CorrelatedSubquery, CorrelatedOn, CorrelatedDerived, SubqueryInOn, CorrelatedList, LimitUnderIn, SubqueryInHaving, AggregatedSubquery, RereadTarget],
        Column = 8.0,
        Finish = 3.2,
        /// To another SELECT, which a set operation combines with this one.
        Branch = 0.8,
    }
    Kind after Move::Join {
        Inner = 9.0 [InnerJoin],
        Left = 10.0 [LeftJoin, OuterJoin] favours [LateralOuter, SubqueryInOuterOn, PaddedSubquery],
        Right = 5.0 [RightJoin, OuterJoin],
        Full = 2.0 [FullJoin, OuterJoin] favours [FullJoinOnAnything],
        Cross = 0.8 [CrossJoin],
        Comma = 1.5 [CrossJoin],
        Semi = 1.2 [Semi] favours [SemiJoin],
        Anti = 1.2 [Anti] favours [SemiJoin],
    }
    /// The condition between two tables.
    Link {
        /// A key and its foreign key.
        Key = 8.0,
        Equal = 7.0,
        Unequal = 3.0 [Inequality],
        NullSafe = 2.0 [NullSafeEq],
        Either = 1.2 [Or],
        Rows = 0.6 [RowComparison],
        Computed = 1.2 favours [Case, Coalesce, NullIf, Arithmetic, Cast],
        /// A condition on one of the two tables only.
        OneSided = 1.8,
        Constant = 1.4,
        /// One borrowed function of a column of each table.
        Called = 1.0 [Call],
        /// Along one of the new table's indexes.
        Indexed = 3.0 [Index],
        /// Along one index or another.
        Alternatives = 1.0 [Or],
        /// Columns of one name.
        Named = 1.5 [Using] favours [ChainedUsing],
    }
    /// Whether a join extends the whole FROM clause, or is parenthesised with one table.
    Nesting after Move::Join { Chain = 6.0, Nested = 1.0 [NestedJoin], }
    /// A base table, or what the derived table over it does.
    Shape {
        Table = 32.0,
        Plain = 2.2 [DerivedTable] favours [Cte, View, Lateral, LateralOuter, CorrelatedDerived, Shared],
        Constant = 2.4 [DerivedTable, ConstantColumn],
        Computed = 1.5 [DerivedTable] favours [Call],
        /// It has a scalar subquery for a column.
        Scalar = 0.7 [DerivedTable, ScalarSubquery],
        Distinct = 0.9 [DerivedTable, Distinct],
        Grouped = 1.5 [DerivedTable, Aggregate] favours [GroupBy],
        Combined = 1.3 [DerivedTable] favours [Union, UnionDistinct],
        Limited = 0.5 [DerivedTable, Limit, OrderBy],
        Ordered = 0.4 [DerivedTable, OrderBy],
        Windowed = 0.7 [DerivedTable, Window] favours [Frame, GroupsFrame],
        Recursive = 0.3 [DerivedTable, Recursive],
        /// This and the next three read no table, and have values like one's.
        Fromless = 0.5 [DerivedTable, Fromless],
        Values = 0.4 [DerivedTable, Values],
        Series = 0.2 [DerivedTable, Series],
        Elements = 0.4 [DerivedTable, Elements] favours [LateralElements],
        /// A common table expression or view that the query has already.
        Again = 9.0 [DerivedTable, Shared],
    }
    /// How a derived table is written. One that is `Dependent` is LATERAL, or refers to an enclosing query.
    Spelled {
        Inline = 10.0,
        Cte = 1.8 [Cte] favours [Shared],
        View = 0.35 [View],
        Dependent = 2.0 favours [Lateral, LateralOuter, CorrelatedDerived, LateralElements],
    }
    Operation after Move::Branch {
        UnionAll = 5.0 [Union],
        Union = 2.5 [Union, UnionDistinct],
        Intersect = 1.2 [Intersect],
        Except = 1.5 [Except],
        IntersectAll = 0.4 [Intersect, CountedSetOperation],
        ExceptAll = 0.5 [Except, CountedSetOperation],
    }
    /// What is asked of a subquery.
    Probe after Move::Subquery {
        In = 5.0 [Membership, InSubquery] favours [LimitUnderIn],
        NotIn = 3.0 [Membership, InSubquery, NegatedSubquery],
        Exists = 4.0 [Membership, Exists],
        NotExists = 2.5 [Membership, Exists, NegatedSubquery, Not],
        Any = 0.8 [Membership, Quantified],
        All = 0.8 [Membership, Quantified, NegatedSubquery],
        RowIn = 2.0 [Membership, InSubquery, RowIn],
        RowNotIn = 0.9 [Membership, InSubquery, RowIn, NegatedSubquery],
        Scalar = 2.8 [ScalarSubquery],
        Row = 0.6 [RowSubquery],
    }
    Place {
        Where = 6.0,
        On = 3.5 favours [SubqueryInOn, SubqueryInOuterOn, PaddedSubquery],
        List = 1.5,
        Having = 0.4 [Having] favours [SubqueryInHaving],
        Aggregate = 0.25 [Aggregate] favours [AggregatedSubquery],
    }
    /// What a condition stands under.
    Guard after Move::Column {
        Bare = 17.0,
        Not = 1.0 [Not],
        Or = 1.5 [Or],
        IsTrue = 0.4 [IsTruth],
        IsNotTrue = 0.7 [IsTruth],
        IsNull = 0.3 [IsNull],
        Xor = 0.4 [Xor],
        Compared = 0.5 [ConditionAsValue],
        Case = 0.3 [Case],
        /// It is an argument of a borrowed function.
        Called = 0.6 [Call],
    }
    Usage after Move::Column {
        Filter = 8.0,
        Project = 1.0,
        GroupBy = 0.9 [GroupBy] favours [Rollup, GroupingSets],
        Aggregate = 0.8 [Aggregate] favours [Filter, DistinctAggregate, Average],
        Window = 0.5 [Window] favours [Frame, GroupsFrame],
    }
    Predicate after Move::Column {
        Equal = 4.0,
        Range = 3.5 [Inequality],
        IsNull = 1.6 [IsNull],
        NotNull = 1.8 [IsNull],
        Between = 1.0 [Between],
        InList = 1.4 [InList],
        Like = 1.2 [Like],
        OtherColumn = 4.0,
        Row = 0.4 [RowComparison],
        NullSafe = 0.6 [NullSafeEq],
        /// The value itself, where it can be a condition.
        Truth = 0.8,
        /// Equal to a constant, which may then stand in for it in a second condition.
        Fixed = 1.5,
        /// Along an index of the column's table.
        Indexed = 3.5 [Index],
        /// Along one index or another.
        Alternatives = 1.8 [Or],
    }
    /// What is made of a column before it is used.
    Operand after Move::Column {
        Bare = 24.0,
        Coalesce = 1.2 [Coalesce],
        Case = 0.8 [Case],
        NullIf = 0.6 [NullIf],
        Arithmetic = 1.0 [Arithmetic],
        Cast = 0.6 [Cast],
        Call = 6.0 [Call],
    }
    /// What is done to a SELECT's rows. Only the statement's own can be written to a table.
    Finish after Move::Finish {
        Distinct = 4.0 [Distinct],
        Limit = 3.0 [Limit, OrderBy] favours [LimitUnderIn, Offset],
        Order = 1.8 [OrderBy] favours [SortKey, NullsFirst],
        Having = 0.9 [Having],
        /// They are only counted.
        Count = 0.7 [Aggregate],
        Rollup = 0.5 [Rollup, GroupBy],
        GroupingSets = 0.4 [GroupingSets, GroupBy],
        DistinctOn = 0.5 [DistinctOn],
        Update = 0.5 [Update] favours [JoinedUpdate, RereadTarget],
        Delete = 0.5 [Delete] favours [JoinedDelete, RereadTarget],
        Insert = 0.3 [InsertSelect],
    }

    // The rest are drawn when the query is written, and label no edge.

    /// How a constant relates to its column's values.
    Constant { Present = 8.0, Near = 1.2, OtherType = 2.2, Boundary = 0.9, Null = 0.2, Converted = 0.4 [Cast], }
    Summary {
        Plain = 8.0,
        Distinct = 1.5 [DistinctAggregate],
        Filtered = 1.0 [Filter],
        Average = 0.6 [Average],
    }
    Framing { Default = 5.0, Rows = 2.0 [Frame], Range = 1.5 [Frame], Groups = 0.8 [Frame, GroupsFrame], }
    /// What an ORDER BY starts with.
    Sorted { Selected = 3.0, Unselected = 1.5 [SortKey], Indexed = 3.0, Nulls = 1.0 [NullsFirst], }
    /// Whose columns a subquery selects.
    Selected { Own = 12.0, Outer = 1.0 [CorrelatedList], }
}

impl Shape {
    /// Whether it is a SELECT over its table, which is then the next vertex.
    pub fn encloses_its_table(self) -> bool {
        !self.is_listed() && !matches!(self, Shape::Table | Shape::Again)
    }

    pub fn is_listed(self) -> bool {
        matches!(self, Shape::Fromless | Shape::Values | Shape::Series | Shape::Elements)
    }
}

impl Finish {
    pub fn is_write(self) -> bool {
        matches!(self, Finish::Update | Finish::Delete | Finish::Insert)
    }
}
