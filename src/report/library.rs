//! The built-in reports and dashboards, and the folders that hold the user's own.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::LazyLock,
};

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::definition::{Dashboard, Report, VERSION};
use crate::{
    error::{Error, Result},
    system::{
        disk::{self, Access},
        home::Home,
        text,
    },
};

#[derive(Deserialize)]
struct BuiltIn {
    report: Vec<Report>,
    dashboard: Vec<Dashboard>,
}

static BUILT_IN: LazyLock<BuiltIn> = LazyLock::new(|| {
    toml::from_str(include_str!("../../assets/reports.toml")).expect("a test runs the built-in reports")
});

/// Something that is kept under a name, one to a file.
pub trait Saved: Clone + Serialize + DeserializeOwned + 'static {
    const NOUN: &str;

    fn built_in() -> &'static [Self];
    /// Its name and its title.
    fn names(&mut self) -> (&mut String, &mut String);
    fn name(&self) -> &str;
}

impl Saved for Report {
    const NOUN: &str = "report";

    fn built_in() -> &'static [Self] {
        &BUILT_IN.report
    }

    fn names(&mut self) -> (&mut String, &mut String) {
        (&mut self.name, &mut self.title)
    }

    fn name(&self) -> &str {
        &self.name
    }
}

impl Saved for Dashboard {
    const NOUN: &str = "dashboard";

    fn built_in() -> &'static [Self] {
        &BUILT_IN.dashboard
    }

    fn names(&mut self) -> (&mut String, &mut String) {
        (&mut self.name, &mut self.title)
    }

    fn name(&self) -> &str {
        &self.name
    }
}

/// The order of a folder's files. Those that it does not list come after, by name.
#[derive(Serialize, Deserialize)]
struct Order {
    version: u32,
    names: Vec<String>,
}

/// All reports, or all dashboards. A saved one hides a built-in one of the same name.
#[derive(Clone, Debug)]
pub struct Shelf<T> {
    folder: PathBuf,
    holds: std::marker::PhantomData<T>,
}

/// Everything that is saved in one home.
#[derive(Clone, Debug)]
pub struct Library {
    pub reports: Shelf<Report>,
    pub dashboards: Shelf<Dashboard>,
}

impl Library {
    pub fn new(home: &Home) -> Self {
        let folder = |name| home.config.join(name);
        Self {
            reports: Shelf { folder: folder("reports"), holds: Default::default() },
            dashboards: Shelf { folder: folder("dashboards"), holds: Default::default() },
        }
    }

    /// Renames a saved report, in the saved dashboards that show it too.
    pub fn rename_report(&self, from: &str, to: &str, overwrite: bool) -> Result<()> {
        self.reports.rename(from, to, overwrite)?;
        for mut dashboard in self
            .dashboards
            .all()
            .0
            .into_iter()
            .filter(|own| self.dashboards.is_saved(&own.name) && own.reports.iter().any(|name| name == from))
        {
            dashboard.reports.iter_mut().filter(|name| *name == from).for_each(|name| to.clone_into(name));
            self.dashboards.save(&dashboard, true)?;
        }
        Ok(())
    }
}

impl<T: Saved> Shelf<T> {
    /// A name is letters, digits and a few marks, so it cannot reach outside the folder.
    fn path(&self, name: &str) -> Result<PathBuf> {
        if disk::is_reserved(name) {
            return Err(Error::input(format!("Windows keeps the name `{name}` for a device")).advise("Choose another."));
        }
        let is_plain = name.starts_with(char::is_alphanumeric)
            && name.len() <= 100
            && name.chars().all(|c| c.is_alphanumeric() || "-_. ".contains(c));
        is_plain.then(|| self.folder.join(format!("{name}.toml"))).ok_or_else(|| {
            Error::input(format!("`{name}` cannot name a {}", T::NOUN))
                .advise("Start with a letter or digit, and use only those, spaces and - _ .")
        })
    }

    fn order_file(&self) -> PathBuf {
        self.folder.join("_order.toml")
    }

    pub fn is_saved(&self, name: &str) -> bool {
        self.path(name).is_ok_and(|path| path.exists())
    }

    /// Reads a file from anywhere. It is named after the file.
    pub fn read(&self, path: &Path) -> Result<T> {
        let mut saved: T = disk::parse_toml(&disk::read_text(path)?, path, VERSION)?;
        let (name, title) = saved.names();
        *name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if title.is_empty() {
            title.clone_from(name);
        }
        Ok(saved)
    }

    /// The names of the saved files, in the user's order.
    pub fn saved_names(&self) -> Vec<String> {
        let files = fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|file| file.file_name());
        let mut names: Vec<String> = files
            .filter_map(|name| Some(name.to_str()?.strip_suffix(".toml")?.to_owned()))
            .filter(|name| self.path(name).is_ok())
            .collect();
        let order = self.order().unwrap_or_default();
        names.sort_by_key(|name| (order.iter().position(|listed| listed == name).unwrap_or(usize::MAX), name.clone()));
        names
    }

    /// The built-in ones and then the saved ones, with an error for each file that does not load.
    pub fn all(&self) -> (Vec<T>, Vec<Error>) {
        let (mut all, mut errors) = (T::built_in().to_vec(), Vec::new());
        for loaded in self.saved_names().iter().map(|name| self.get(name)) {
            match loaded {
                Ok(saved) if let Some(hidden) = all.iter_mut().find(|own| own.name() == saved.name()) => {
                    *hidden = saved
                }
                Ok(saved) => all.push(saved),
                Err(error) => errors.push(error),
            }
        }
        (all, errors)
    }

    pub fn get(&self, name: &str) -> Result<T> {
        let path = self.path(name)?;
        if path.exists() {
            return self.read(&path);
        }
        T::built_in().iter().find(|own| own.name() == name).cloned().ok_or_else(|| {
            let saved = self.saved_names();
            let names = T::built_in().iter().map(T::name).chain(saved.iter().map(String::as_str));
            let listing = if T::NOUN == "report" {
                "`gander report list` shows them."
            } else {
                "`gander dashboard --list` shows them."
            };
            Error::input(format!("there is no {} `{name}`", T::NOUN)).advise(text::suggest(name, names, listing))
        })
    }

    /// Whether saving under `name` would replace or hide anything.
    pub fn is_taken(&self, name: &str) -> bool {
        self.is_saved(name) || T::built_in().iter().any(|own| own.name() == name)
    }

    fn vacancy(&self, name: &str, overwrite: bool) -> Result<PathBuf> {
        if self.is_taken(name) && !overwrite {
            return Err(Error::input(format!("there is already a {} `{name}`", T::NOUN))
                .advise("Choose another name, or add --force to replace it."));
        }
        let path = self.path(name)?;
        disk::create_folder(&self.folder).map(|()| path)
    }

    pub fn save(&self, saved: &T, overwrite: bool) -> Result<()> {
        disk::write(
            &self.vacancy(saved.name(), overwrite)?,
            Access::Usual,
            toml::to_string(saved).map_err(Error::other)?,
        )
    }

    /// Saves `saved` under another name.
    pub fn save_as(&self, mut saved: T, name: &str, overwrite: bool) -> Result<()> {
        name.clone_into(saved.names().0);
        self.save(&saved, overwrite)
    }

    /// The file of a saved one, which need not load.
    fn own(&self, name: &str) -> Result<PathBuf> {
        if !self.is_saved(name) {
            self.get(name)?;
            return Err(Error::input(format!("`{name}` is built in, and cannot be changed"))
                .advise("Copy it, and change the copy."));
        }
        self.path(name)
    }

    fn rename(&self, from: &str, to: &str, overwrite: bool) -> Result<()> {
        let old = self.own(from)?;
        // On a disk that ignores letter case, its own file would seem to be in the way.
        let is_itself =
            self.is_saved(to) && text::same_name(from, to) && !self.saved_names().iter().any(|name| name == to);
        let new = self.vacancy(to, overwrite || is_itself)?;
        let names =
            self.names_to_reorder()?.into_iter().map(|name| if name == from { to.to_owned() } else { name }).collect();
        fs::rename(old, &new).map_err(|error| Error::unwritable(&new, &error))?;
        if self.order_file().exists() { self.set_order(names) } else { Ok(()) }
    }

    pub fn remove(&self, name: &str) -> Result<()> {
        let path = self.own(name)?;
        fs::remove_file(&path).map_err(|error| Error::unwritable(&path, &error))
    }

    /// Puts a saved one at `position` among the saved ones, counting from 0.
    pub fn move_to(&self, name: &str, position: usize) -> Result<()> {
        self.own(name)?;
        let mut names = self.names_to_reorder()?;
        names.retain(|other| other != name);
        names.insert(position.min(names.len()), name.to_owned());
        self.set_order(names)
    }

    fn order(&self) -> Result<Vec<String>> {
        let path = self.order_file();
        if !path.exists() {
            return Ok(Vec::new());
        }
        Ok(disk::parse_toml::<Order>(&disk::read_text(&path)?, &path, VERSION)?.names)
    }

    /// The saved names, for a change to their order. An order that does not load is never written over.
    fn names_to_reorder(&self) -> Result<Vec<String>> {
        self.order().map(|_| self.saved_names())
    }

    fn set_order(&self, names: Vec<String>) -> Result<()> {
        disk::write(
            &self.order_file(),
            Access::Usual,
            toml::to_string(&Order { version: VERSION, names }).map_err(Error::other)?,
        )
    }
}
