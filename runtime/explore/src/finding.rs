//! A fault, in words and sites of the IR.

use serde::{Deserialize, Serialize};
use xten_runtime::explore::{Fault, RacingAccess, Stack, Stuck};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Kind {
    Race,
    Deadlock,
    /// Every activity left was polling, for a long time. It may yet have ended.
    EndlessPolling,
    ClockUse,
    IllegalInAtomic,
    Uncaught,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Label {
    /// The index of a site of the IR.
    pub site: u32,
    pub message: String,
}

/// Something that an activity did.
#[derive(Clone, Serialize, Deserialize)]
pub struct Step {
    pub activity: u32,
    pub action: String,
    pub site: Option<u32>,
}

/// What is known of a race beyond its labels.
#[derive(Clone, Serialize, Deserialize)]
pub struct Race {
    /// The user's sites in the stack of each access, innermost first.
    pub stacks: [Vec<u32>; 2],
    /// The same for the races that the same methods make, in activities of the same `async`s.
    pub setting: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Finding {
    pub kind: Kind,
    pub message: String,
    /// The main one first. There is none if no stack had a frame.
    pub labels: Vec<Label>,
    /// What led to it, if the execution was narrated.
    pub story: Vec<Step>,
    pub race: Option<Race>,
}

/// The innermost frame of the user's, or else of the library's.
pub fn site_of(stack: &Stack) -> Option<u32> {
    stack.iter().find(|frame| frame.is_users).or(stack.first()).map(|frame| frame.origin)
}

pub fn users_sites(stack: &Stack) -> impl Iterator<Item = u32> {
    stack.iter().filter(|frame| frame.is_users).map(|frame| frame.origin)
}

fn label(stack: &Stack, message: impl Into<String>) -> Option<Label> {
    Some(Label { site: site_of(stack)?, message: message.into() })
}

/// The user's calls that led to the innermost frame.
fn callers(stack: &Stack, what: &str) -> Vec<Label> {
    let calls = stack.iter().filter(|frame| frame.is_users).skip(1).take(2);
    calls.map(|frame| Label { site: frame.origin, message: format!("{what} is under this call") }).collect()
}

impl Finding {
    pub fn new(kind: Kind, message: String, labels: Vec<Label>) -> Self {
        Self { kind, message, labels, story: Vec::new(), race: None }
    }

    /// Findings with the same key are one fault, reached by different schedules.
    pub fn key(&self) -> (Kind, Vec<u32>) {
        let telling = match self.kind {
            Kind::Race => 2,
            Kind::Deadlock => usize::MAX,
            _ => 1,
        };
        let mut sites: Vec<u32> = self.labels.iter().take(telling).map(|label| label.site).collect();
        sites.sort_unstable();
        sites.dedup();
        (self.kind, sites)
    }

    fn thrown(kind: Kind, message: String, stack: &Stack, words: &str) -> Self {
        Self::new(kind, message, label(stack, words).into_iter().chain(callers(stack, "it")).collect())
    }

    fn race(variable: &str, [later, earlier]: &[RacingAccess; 2]) -> Self {
        let verb = |access: &RacingAccess| if access.writes { "written" } else { "read" };
        let mut labels = Vec::from_iter(label(&later.stack, format!("{} here", verb(later))));
        labels.extend(label(&earlier.stack, format!("and {} here by another activity", verb(earlier))));
        for access in [later, earlier] {
            let what = if access.writes { "the write" } else { "the read" };
            labels.extend(callers(&access.stack, what));
            labels.extend(
                access.spawn.as_ref().and_then(|spawn| label(spawn, format!("{what} is in this activity"))),
            );
        }
        Self::new(Kind::Race, format!("two activities use {variable} with no order between them"), labels)
    }

    fn deadlock(stuck: &[Stuck]) -> Self {
        let mut labels: Vec<Label> =
            stuck.iter().filter_map(|it| label(&it.stack, &it.description)).collect();
        // The innermost activities are nearest to the cause.
        labels.reverse();
        Self::new(Kind::Deadlock, "no activity can ever run again".into(), labels)
    }
}

impl From<Fault> for Finding {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Race { variable, accesses, setting } => {
                let stacks = accesses.each_ref().map(|access| users_sites(&access.stack).collect());
                Self { race: Some(Race { stacks, setting }), ..Self::race(&variable, &accesses) }
            }
            Fault::Deadlock(stuck) => Self::deadlock(&stuck),
            Fault::ClockUse { message, stack, .. } => {
                Self::thrown(Kind::ClockUse, message, &stack, "this throws `ClockUseException`")
            }
            Fault::IllegalInAtomic { message, stack, .. } => Self::thrown(
                Kind::IllegalInAtomic,
                message,
                &stack,
                "this throws `IllegalOperationException`",
            ),
            Fault::Uncaught { class, stack } => {
                Self::thrown(Kind::Uncaught, format!("nothing catches this `{class}`"), &stack, "thrown here")
            }
        }
    }
}
