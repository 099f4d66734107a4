//! The names that a statement can use. One that needs a name that is not there is left out.

use crate::program::{Collective, Reducer};

#[derive(Clone, Default)]
pub struct Scope {
    pub data: String,
    /// Synchronizers cannot be copied to another place.
    pub sync: Option<String>,
    pub has_args: bool,
    /// The innermost comes first.
    pub clocks: Vec<String>,
    pub index: Option<String>,
    pub variable: Option<String>,
    pub in_clocked_finish: bool,
    /// That of the collecting `finish` that an `offer` would go to.
    pub reducer: Option<Reducer>,
    pub team: Option<Team>,
}

#[derive(Clone)]
pub struct Team {
    /// None for `Team.WORLD`.
    pub name: Option<String>,
    pub collective: Collective,
    /// The handle of each place's objects.
    pub parts: String,
}

impl Scope {
    pub fn of_main() -> Self {
        Self { sync: Some("s".into()), has_args: true, ..Self::only("d") }
    }

    pub fn only(data: &str) -> Self {
        Self { data: data.into(), ..Self::default() }
    }

    /// The scope of a method, a closure or an `at`.
    pub fn apart(&self) -> Self {
        Self { variable: None, in_clocked_finish: false, reducer: None, ..self.clone() }
    }

    pub fn index(&self) -> &str {
        self.index.as_deref().unwrap_or("1")
    }

    /// The parameters of a method that has this scope, and the arguments of a call of it.
    pub fn signature(&self) -> (String, String) {
        let mut names = vec![(self.data.as_str(), "Data")];
        names.extend(self.sync.as_deref().map(|sync| (sync, "Sync")));
        names.extend(self.has_args.then_some(("args", "Rail[String]")));
        names.extend(self.index.as_deref().map(|index| (index, "Long")));
        names.extend(self.clocks.iter().map(|clock| (clock.as_str(), "Clock")));
        if let Some(team) = &self.team {
            names.push((&team.parts, "PlaceLocalHandle[Part]"));
            names.extend(team.name.as_deref().map(|name| (name, "Team")));
        }
        let params: Vec<String> = names.iter().map(|(name, ty)| format!("{name}:{ty}")).collect();
        let args: Vec<&str> = names.iter().map(|&(name, _)| name).collect();
        (params.join(", "), args.join(", "))
    }
}
