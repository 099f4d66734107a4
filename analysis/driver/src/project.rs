//! The program of a project: the one whose class the `main` of its `xten.toml` names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::loader::Input;
use crate::{Config, Error, Workspace};

/// The project around the current folder, with the file that declares the main class as its only input.
pub(crate) fn open(flags: &Config) -> Result<Workspace, Error> {
    let here = Path::new(".");
    let config = flags.at(here)?;
    let Some(main) = config.main else {
        return Err(Error::new("no program is named")
            .with_help("name its file, as in `xten run Main.x10`, or put `main = \"Main\"` in `xten.toml`"));
    };
    let root = Config::find(here).and_then(|file| file.parent().map(|folder| here.join(folder)));
    let root = root.unwrap_or_else(|| here.to_owned());
    let folders: Vec<PathBuf> =
        std::iter::once(root.clone()).chain(config.source_path).filter(|folder| folder.is_dir()).collect();
    let mut workspace = Workspace::open(Arc::default(), &folders, flags)?;

    let wanted = main.replace('$', ".");
    let candidates = |qualified: bool| {
        let inputs = workspace.inputs.iter().filter(|input| declares(input, &wanted, qualified));
        inputs.cloned().collect::<Vec<_>>()
    };
    let found = Some(candidates(true)).filter(|found| !found.is_empty()).unwrap_or_else(|| candidates(false));
    let input = match &found[..] {
        [only] => only.clone(),
        [] => {
            let with_main =
                workspace.inputs.iter().map(|input| input.text.outline()).filter(|it| it.has_main);
            let names: Vec<&str> = with_main.flat_map(|it| &it.classes).map(|name| name.as_str()).collect();
            let error = Error::new(format!("no file of the project declares the main class `{main}`"));
            return Err(error.suggesting(&wanted, names, "check `main` and `source-path` in `xten.toml`"));
        }
        several => {
            let files: Vec<_> = several.iter().map(|input| input.text.path().to_string_lossy()).collect();
            let error = Error::new(format!("several files declare `{main}`: `{}`", files.join("`, `")));
            return Err(
                error.with_help("name one on the command line, or `exclude` the others in `xten.toml`")
            );
        }
    };
    workspace.inputs = vec![input];
    Ok(workspace)
}

/// Whether the file has the class, or the top-level class that it is nested in.
fn declares(input: &Input, class: &str, qualified: bool) -> bool {
    let outline = input.text.outline();
    let within_package = match qualified && !outline.package.is_empty() {
        true => class.strip_prefix(outline.package.as_str()).and_then(|rest| rest.strip_prefix('.')),
        false => Some(class),
    };
    let top_level = within_package.and_then(|name| name.split('.').next());
    outline.classes.iter().any(|name| Some(name.as_str()) == top_level)
}
