//! The labels of the plan-iterative graph's edges. Each has a prior weight, and the features that it writes.

use tqs_common::feature::{Feature, Features};

/// One group of labels, of which an edge has one.
pub trait Label: Copy + PartialEq + 'static {
    const GROUP: usize;
    const PRIORS: &'static [(Self, f32)];

    /// Its number among the labels of all groups.
    fn tag(self) -> Tag;
}

pub type Tag = u8;
pub const GROUP_SIZE: usize = 12;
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
        Subquery = 5.5 [Subquery] favours [CorrelatedSubquery, CorrelatedOn, CorrelatedDerived, SubqueryInOn],
        Column = 7.0,
        Finish = 1.8,
    }
    Kind after Move::Join {
        Inner = 9.0 [InnerJoin],
        Left = 10.0 [LeftJoin, OuterJoin] favours [LateralOuter, SubqueryInOuterOn, PaddedSubquery],
        Right = 5.0 [RightJoin, OuterJoin],
        Full = 1.5 [FullJoin, OuterJoin] favours [FullJoinOnAnything],
        Cross = 0.8 [CrossJoin],
        Comma = 1.5 [CrossJoin],
        Semi = 1.2 [Semi] favours [SemiJoin],
        Anti = 1.2 [Anti] favours [SemiJoin],
    }
    /// The condition between two tables.
    Link {
        /// A key and its foreign key.
        Key = 9.0 favours [Using],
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
        Called = 1.5 [Call],
    }
    /// Whether a join extends the whole FROM clause, or is parenthesised with one table.
    Nesting after Move::Join { Chain = 6.0, Nested = 1.0 [NestedJoin], }
    /// A base table, or what the derived table over it does.
    Shape {
        Table = 30.0,
        Plain = 1.8 [DerivedTable] favours [Cte, View, Lateral, LateralOuter, CorrelatedDerived],
        Constant = 3.0 [DerivedTable, ConstantColumn],
        Computed = 1.5 [DerivedTable] favours [Call],
        /// It has a scalar subquery for a column.
        Scalar = 0.8 [DerivedTable, ScalarSubquery],
        Distinct = 0.9 [DerivedTable, Distinct],
        Grouped = 1.5 [DerivedTable, Aggregate] favours [GroupBy],
        Union = 0.9 [DerivedTable, Union] favours [UnionDistinct],
        Limited = 0.4 [DerivedTable, Limit, OrderBy],
    }
    /// How a derived table is written. One that is `Dependent` is LATERAL, or refers to an enclosing query.
    Spelled {
        Inline = 10.0,
        Cte = 1.8 [Cte],
        View = 0.25 [View],
        Dependent = 2.0 favours [Lateral, LateralOuter, CorrelatedDerived],
    }
    /// What is asked of a subquery.
    Probe after Move::Subquery {
        In = 5.0 [Membership, InSubquery],
        NotIn = 3.5 [Membership, InSubquery, NegatedSubquery],
        Exists = 4.0 [Membership, Exists],
        NotExists = 2.5 [Membership, Exists, NegatedSubquery, Not],
        Any = 0.8 [Membership, Quantified],
        All = 0.8 [Membership, Quantified, NegatedSubquery],
        RowIn = 0.9 [Membership, InSubquery, RowIn],
        RowNotIn = 0.9 [Membership, InSubquery, RowIn, NegatedSubquery],
        Scalar = 2.5 [ScalarSubquery],
    }
    Place { Where = 6.0, On = 3.5 favours [SubqueryInOn, SubqueryInOuterOn, PaddedSubquery], List = 1.5, }
    /// What a condition stands under.
    Guard after Move::Column {
        Bare = 16.0,
        Not = 1.0 [Not],
        Or = 1.5 [Or],
        IsTrue = 0.4 [IsTruth],
        IsNotTrue = 0.7 [IsTruth],
        IsNull = 0.3 [IsNull],
        Xor = 0.4 [Xor],
    }
    Usage after Move::Column { Filter = 8.0, Project = 1.2, GroupBy = 0.8 [GroupBy], Aggregate = 0.7 [Aggregate], }
    Predicate after Move::Column {
        Equal = 4.0,
        Range = 4.0 [Inequality],
        IsNull = 1.6 [IsNull],
        NotNull = 2.0 [IsNull],
        Between = 1.0 [Between],
        InList = 1.3 [InList],
        Like = 0.7 [Like],
        OtherColumn = 4.0,
        Row = 0.4 [RowComparison],
        NullSafe = 0.5 [NullSafeEq],
    }
    /// What is made of a column before it is used.
    Operand after Move::Column {
        Bare = 24.0,
        Coalesce = 1.2 [Coalesce],
        Case = 0.8 [Case],
        NullIf = 0.6 [NullIf],
        Arithmetic = 1.0 [Arithmetic],
        Cast = 0.6 [Cast],
        Call = 9.0 [Call],
    }
    /// What is done to a SELECT's rows.
    Finish after Move::Finish {
        Distinct = 5.0 [Distinct],
        Limit = 1.3 [Limit, OrderBy],
        Union = 0.8 [Union, UnionDistinct],
        UnionAll = 0.8 [Union],
        Having = 1.0 [Having],
    }
    /// How a constant relates to its column's values. It is drawn when the query is written, and labels no edge.
    Constant { Present = 8.0, Near = 1.2, OtherType = 2.2, Boundary = 0.9, Null = 0.2, }
}
