//! The labels of the plan-iterative graph's edges. Each names an SQL feature, and has a prior weight.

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

macro_rules! labels {
    ($($(#[$doc:meta])* $group:ident { $($(#[$note:meta])* $label:ident = $prior:literal,)* })*) => {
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
    Move { Join = 10.0, Subquery = 5.5, Column = 7.0, Finish = 1.8, }

    Kind { Inner = 9.0, Left = 10.0, Right = 5.0, Full = 1.5, Cross = 0.8, Comma = 1.5, Semi = 1.2, Anti = 1.2, }

    /// The condition between two tables.
    Link {
        /// A key and its foreign key.
        Key = 9.0,
        Equal = 7.0,
        Unequal = 3.0,
        NullSafe = 2.0,
        Either = 1.2,
        Rows = 0.6,
        Computed = 1.2,
        /// A condition on one of the two tables only.
        OneSided = 1.8,
        Constant = 1.4,
    }

    /// Whether a join extends the whole FROM clause, or is parenthesised with one table.
    Nesting { Chain = 6.0, Nested = 1.0, }

    /// A base table, or what the derived table over it does.
    Shape {
        Table = 30.0,
        Plain = 1.8,
        Constant = 3.0,
        Computed = 1.5,
        /// It has a scalar subquery for a column.
        Scalar = 0.8,
        Distinct = 0.9,
        Grouped = 1.5,
        Union = 0.9,
        Limited = 0.4,
    }

    /// How a derived table is written. One that is `Dependent` is LATERAL, or refers to an enclosing query.
    Spelled { Inline = 10.0, Cte = 1.8, View = 0.25, Dependent = 2.0, }

    /// What is asked of a subquery.
    Probe {
        In = 5.0,
        NotIn = 3.5,
        Exists = 4.0,
        NotExists = 2.5,
        Any = 0.8,
        All = 0.8,
        RowIn = 0.9,
        RowNotIn = 0.9,
        Scalar = 2.5,
    }

    Place { Where = 6.0, On = 3.5, List = 1.5, }

    /// What a condition stands under.
    Guard { Bare = 16.0, Not = 1.0, Or = 1.5, IsTrue = 0.4, IsNotTrue = 0.7, IsNull = 0.3, }

    Usage { Filter = 8.0, Project = 1.2, GroupBy = 0.8, Aggregate = 0.7, }

    Predicate {
        Equal = 4.0,
        Range = 4.0,
        IsNull = 1.6,
        NotNull = 2.0,
        Between = 1.0,
        InList = 1.3,
        Like = 0.7,
        OtherColumn = 4.0,
        Row = 0.4,
        NullSafe = 0.5,
    }

    /// What is made of a column before it is used.
    Operand { Bare = 24.0, Coalesce = 1.2, Case = 0.8, NullIf = 0.6, Arithmetic = 1.0, Cast = 0.6, }

    /// What is done to a SELECT's rows.
    Finish { Distinct = 5.0, Limit = 1.3, Union = 0.8, UnionAll = 0.8, Having = 1.0, }

    /// How a constant relates to its column's values. It is drawn when the query is written, and labels no edge.
    Constant { Present = 8.0, Near = 1.2, OtherType = 2.2, Boundary = 0.9, Null = 0.2, }
}
