//! Noticing that files were saved.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{fmt, thread};

use notify::event::{AccessKind, AccessMode};
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};

/// An editor saves in several steps, so a change counts once the files have been left alone for this long.
const QUIET: Duration = Duration::from_millis(40);
/// Or after this long, if they never are.
const LONGEST_DELAY: Duration = Duration::from_millis(500);

/// The system cannot watch files.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot watch for changes: {0}")]
pub struct WatchError(String);

fn failure(cause: impl fmt::Display) -> WatchError {
    WatchError(cause.to_string())
}

/// Tells which of some files have been written, replaced, made or removed.
///
/// It watches their folders, since many editors save by putting a new file in the place of the old.
pub struct FileWatcher {
    watcher: RecommendedWatcher,
    folders: BTreeSet<PathBuf>,
    /// For each path that an event can have, the files as they were named.
    files: Arc<Mutex<Files>>,
    changes: Receiver<PathBuf>,
}

type Files = BTreeMap<PathBuf, BTreeSet<PathBuf>>;

impl FileWatcher {
    /// A watcher with no files yet.
    pub fn new() -> Result<Self, WatchError> {
        Self::with_waker(|| {})
    }

    /// The same, and it calls `wake` on a thread of its own whenever [`changed`](Self::changed) has news.
    pub fn with_waker(wake: impl Fn() + Send + 'static) -> Result<Self, WatchError> {
        let (files, (saw, events), (report, changes)) =
            (Arc::new(Mutex::new(Files::new())), mpsc::channel(), mpsc::channel());
        let watched = files.clone();
        let on_event = move |event: notify::Result<Event>| {
            if let (Ok(event), Ok(files)) = (event, watched.lock()) {
                touched(&event, &files).for_each(|file| drop(saw.send(file.clone())));
            }
        };
        let watcher = notify::recommended_watcher(on_event).map_err(failure)?;
        // The thread ends when the watcher, and with it the sender of events, is dropped.
        let debounce = move || {
            while let Some(batch) = next_batch(&events) {
                batch.into_iter().for_each(|file| drop(report.send(file)));
                wake();
            }
        };
        thread::Builder::new().name("fxkit file watcher".into()).spawn(debounce).map_err(failure)?;
        Ok(Self { watcher, folders: BTreeSet::new(), files, changes })
    }

    /// Watches these files, in place of those before. A file need not exist, but it is left out if its folder does not.
    pub fn watch(&mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(), WatchError> {
        let mut files = Files::new();
        for path in paths {
            let path = path.as_ref();
            // A symbolic link can be replaced, and so can the file that it leads to.
            for real in [in_real_folder(path), path.canonicalize().ok()].into_iter().flatten() {
                files.entry(real).or_default().insert(path.to_owned());
            }
        }
        let folders: BTreeSet<_> = files.keys().filter_map(|file| file.parent()).map(Path::to_owned).collect();
        *self.files.lock().map_err(failure)? = files;
        for folder in self.folders.extract_if(.., |folder| !folders.contains(folder)) {
            // It fails only for a folder that is gone, and so is not watched any more.
            let _ = self.watcher.unwatch(&folder);
        }
        for folder in &folders - &self.folders {
            self.watcher.watch(&folder, RecursiveMode::NonRecursive).map_err(failure)?;
            self.folders.insert(folder);
        }
        Ok(())
    }

    /// The files that have changed since the last call, as they were named to [`watch`](Self::watch). It does not wait.
    pub fn changed(&mut self) -> Vec<PathBuf> {
        self.changes.try_iter().collect::<BTreeSet<_>>().into_iter().collect()
    }
}

impl fmt::Debug for FileWatcher {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("FileWatcher").field("folders", &self.folders).finish_non_exhaustive()
    }
}

fn in_real_folder(path: &Path) -> Option<PathBuf> {
    Some(Path::new(".").join(path.parent()?).canonicalize().ok()?.join(path.file_name()?))
}

/// The files that an event may have changed: all of them if the system has dropped events.
fn touched<'a>(event: &'a Event, files: &'a Files) -> impl Iterator<Item = &'a PathBuf> {
    let is_read = matches!(event.kind, EventKind::Access(kind) if kind != AccessKind::Close(AccessMode::Write));
    let is_touched = move |real: &PathBuf| event.need_rescan() || !is_read && event.paths.contains(real);
    files.iter().filter(move |(real, _)| is_touched(real)).flat_map(|(_, named)| named)
}

/// Waits for a change and for those that follow it closely.
fn next_batch(events: &Receiver<PathBuf>) -> Option<BTreeSet<PathBuf>> {
    let (mut batch, start) = (BTreeSet::from([events.recv().ok()?]), Instant::now());
    while start.elapsed() < LONGEST_DELAY
        && let Ok(file) = events.recv_timeout(QUIET)
    {
        batch.insert(file);
    }
    Some(batch)
}
