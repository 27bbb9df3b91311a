//! The macro that makes `Feature` of the list.

macro_rules! features {
    ($(
        $feature:ident: $key:literal in $group:ident, $about:literal
        $(, title $title:literal)? $(, traits [$($trait:literal),*])?;
    )*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        pub enum Feature {
            $(#[doc = $about] $feature,)*
        }

        impl Feature {
            pub const ALL: &[Feature] = &[$(Feature::$feature,)*];

            /// Its name in flags, dialect files and `summary.json`.
            pub fn key(self) -> &'static str {
                match self {
                    $(Feature::$feature => $key,)*
                }
            }

            /// How a refusal of it is listed.
            pub fn name(self) -> &'static str {
                match self {
                    $(Feature::$feature => [$($title,)? $key][0],)*
                }
            }

            pub fn group(self) -> super::Group {
                match self {
                    $(Feature::$feature => super::Group::$group,)*
                }
            }

            pub fn about(self) -> &'static str {
                match self {
                    $(Feature::$feature => $about,)*
                }
            }

            pub(crate) fn traits(self) -> &'static [&'static str] {
                match self {
                    $(Feature::$feature => &[$($($trait),*)?],)*
                }
            }
        }
    };
}
