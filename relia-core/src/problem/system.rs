//! How several limits combine.

use crate::named::position;
use crate::numeric::Coordinates;
use relia_rules::Fault;

const MAX_DEPTH: usize = 100;

/// How limits combine into the failure of a structure. A member is a limit's name, or another `System`.
///
/// ```
/// use relia::System;
///
/// let frame = System::series([System::from("sway"), System::parallel(["left", "right"])]);
/// let same = System::cut_sets([vec!["sway"], vec!["left", "right"]]);
/// ```
#[derive(Clone, Debug)]
pub struct System {
    depth: usize,
    shape: Shape,
}

#[derive(Clone, Debug)]
enum Shape {
    Limit(String),
    AtLeast(usize, Vec<System>),
}

impl System {
    /// Fails when any member fails.
    pub fn series(members: impl IntoIterator<Item = impl Into<System>>) -> Self {
        Self::k_of_n(1, members)
    }

    /// Fails when all its members fail.
    pub fn parallel(members: impl IntoIterator<Item = impl Into<System>>) -> Self {
        let members: Vec<System> = members.into_iter().map(Into::into).collect();
        Self::k_of_n(members.len(), members)
    }

    /// Fails when at least `k` of its members fail. Systems nest up to 100 deep.
    pub fn k_of_n(k: usize, members: impl IntoIterator<Item = impl Into<System>>) -> Self {
        let mut members: Vec<System> = members.into_iter().map(Into::into).collect();
        let depth = 1 + members.iter().map(|member| member.depth).max().unwrap_or(0);
        if depth > MAX_DEPTH {
            members.clear();
        }
        Self { depth, shape: Shape::AtLeast(k, members) }
    }

    /// Fails when all the members of any one set fail.
    pub fn cut_sets(sets: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<System>>>) -> Self {
        Self::series(sets.into_iter().map(Self::parallel))
    }

    pub(super) fn resolve(&self, limits: &[&str]) -> Result<Tree, Fault> {
        match &self.shape {
            _ if self.depth > MAX_DEPTH => {
                Err(Fault::out_of_range("the depth of nesting", self.depth as f64, "at most 100"))
            }
            Shape::Limit(name) => position("limit", name, limits).map(Tree::Limit),
            Shape::AtLeast(_, members) if members.is_empty() => {
                Err(Fault::missing("members", "a system needs at least one"))
            }
            Shape::AtLeast(k, members) => {
                relia_rules::check_k_of_n(*k, members.len())?;
                let mut members =
                    members.iter().map(|member| member.resolve(limits)).collect::<Result<Vec<_>, _>>()?;
                Ok(if members.len() == 1 { members.remove(0) } else { Tree::AtLeast(*k, members) })
            }
        }
    }
}

impl<S: AsRef<str>> From<S> for System {
    fn from(name: S) -> Self {
        Self { depth: 0, shape: Shape::Limit(name.as_ref().into()) }
    }
}

/// A system over the numbers of a problem's limits.
#[derive(Clone, Debug)]
pub(crate) enum Tree {
    Limit(usize),
    AtLeast(usize, Vec<Tree>),
}

/// What is left of a system once the state of a limit is known.
pub(crate) enum Pruned {
    Fails,
    Safe,
    Open(Tree),
}

impl Tree {
    /// The system, given whether this `limit` fails.
    pub(crate) fn pruned(&self, limit: usize, fails: bool) -> Pruned {
        let (needed, members) = match self {
            Self::Limit(k) if *k != limit => return Pruned::Open(self.clone()),
            Self::Limit(_) => return if fails { Pruned::Fails } else { Pruned::Safe },
            Self::AtLeast(needed, members) => (*needed, members),
        };
        let (mut failed, mut open) = (0, Vec::new());
        for member in members {
            match member.pruned(limit, fails) {
                Pruned::Fails => failed += 1,
                Pruned::Safe => {}
                Pruned::Open(tree) => open.push(tree),
            }
        }
        match needed.saturating_sub(failed) {
            0 => Pruned::Fails,
            more if more > open.len() => Pruned::Safe,
            _ if open.len() == 1 => Pruned::Open(open.remove(0)),
            more => Pruned::Open(Self::AtLeast(more, open)),
        }
    }

    /// The limits that appear, in ascending order.
    pub(crate) fn members(&self) -> Vec<usize> {
        let mut all = match self {
            Self::Limit(k) => vec![*k],
            Self::AtLeast(_, members) => members.iter().flat_map(Self::members).collect(),
        };
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The same system over the places of its limits in `limits`, which is in ascending order and holds them all.
    pub(crate) fn among(&self, limits: &[usize]) -> Self {
        match self {
            Self::Limit(k) => Self::Limit(limits.partition_point(|own| own < k)),
            Self::AtLeast(k, members) => {
                Self::AtLeast(*k, members.iter().map(|own| own.among(limits)).collect())
            }
        }
    }

    /// The system's g, given each limit's: the kth least of the members' values.
    pub(crate) fn value(&self, limit: &dyn Fn(usize) -> f64) -> f64 {
        match self {
            Self::Limit(k) => limit(*k),
            Self::AtLeast(k, members) => {
                let mut values: Coordinates = members.iter().map(|member| member.value(limit)).collect();
                *values.select_nth_unstable_by(k - 1, f64::total_cmp).1
            }
        }
    }

    pub(crate) fn describe(&self, name: &impl Fn(usize) -> String) -> String {
        match self {
            Self::Limit(k) => name(*k),
            Self::AtLeast(k, members) => {
                let inner = members.iter().map(|member| member.describe(name)).collect::<Vec<_>>().join(", ");
                match *k {
                    1 => format!("series({inner})"),
                    k if k == members.len() => format!("parallel({inner})"),
                    k => format!("k_of_n({k}, {inner})"),
                }
            }
        }
    }
}
