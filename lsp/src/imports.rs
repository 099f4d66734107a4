//! The classes that a file can import.

use std::collections::BTreeSet;

use crate::project::Project;

/// As package and name. A class of the default package cannot be imported.
pub fn classes(project: &Project) -> BTreeSet<(&str, &str)> {
    let in_library = xten_library::packages()
        .flat_map(|package| xten_library::list(package).iter().map(move |name| (package, name.as_str())));
    let own = project.workspace.classes().map(|(package, name)| (package.as_str(), name.as_str()));
    in_library.chain(own).filter(|&(package, name)| !package.is_empty() && name != "_").collect()
}

/// What can follow `import package.`: the next parts of longer packages, and the classes.
pub fn members<'a>(project: &'a Project, package: &str) -> (BTreeSet<&'a str>, Vec<&'a str>) {
    let (all, prefix) =
        (classes(project), if package.is_empty() { String::new() } else { format!("{package}.") });
    let packages = all.iter().filter_map(|(home, _)| home.strip_prefix(&prefix)?.split('.').next());
    (packages.collect(), all.iter().filter(|(home, _)| *home == package).map(|&(_, name)| name).collect())
}
