//! Loading an effect again when its files change.

use std::path::PathBuf;
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{fs, thread};

use fxkit::{Effect, FileWatcher, LoadError, Loader, Reloader};
use tempfile::TempDir;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(20);

struct Project(TempDir);

impl Project {
    fn new() -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        fs::create_dir(project.0.path().join("include")).unwrap();
        project.save("include/common.fxh", "float Gain = 1;");
        project.save("main.fx", "#include \"include/common.fxh\"\nfloat Time; technique {}");
        project
    }

    /// Saves as editors do, by putting a new file in the place of the old.
    fn save(&self, name: &str, text: &str) -> PathBuf {
        let (draft, path) = (self.0.path().join("draft"), self.0.path().join(name));
        fs::write(&draft, text).and_then(|()| fs::rename(&draft, &path)).unwrap();
        path
    }

    fn watch(&self) -> (Effect, Reloader) {
        Loader::new().watch(self.0.path().join("main.fx")).unwrap()
    }
}

fn next_reload(reloader: &mut Reloader, effect: &mut Effect) -> Result<(), LoadError> {
    let start = Instant::now();
    while !reloader.poll(effect)? {
        assert!(start.elapsed() < PATIENCE, "no change was seen");
        thread::sleep(Duration::from_millis(5));
    }
    Ok(())
}

#[test]
fn a_saved_include_reloads_every_instance_with_its_values() {
    let project = Project::new();
    let (mut effect, mut reloader) = project.watch();
    let (time, mut clone) = (effect.parameter("Time").unwrap(), effect.clone());
    effect.set(&time, 7).unwrap();
    assert!(!reloader.poll(&mut effect).unwrap());

    project.save("include/common.fxh", "float4 Added; float Gain = 2;");
    next_reload(&mut reloader, &mut effect).unwrap();
    assert_eq!((effect.get("Gain"), effect.get(&time)), (Ok(2), Ok(7)));
    assert!(reloader.poll(&mut clone).unwrap());
    assert_eq!((clone.get("Gain"), clone.get(&time)), (Ok(2), Ok(0)));
}

#[test]
fn a_mistake_keeps_the_old_effect_until_it_is_mended() {
    let project = Project::new();
    let (mut effect, mut reloader) = project.watch();
    project.save("main.fx", "#include \"include/later.fxh\"\ntechnique {}");
    let error = next_reload(&mut reloader, &mut effect).unwrap_err();
    assert!(error.to_string().contains("later.fxh"), "{error}");
    assert_eq!(effect.get("Gain"), Ok(1));

    project.save("include/later.fxh", "float Gain = 3;");
    next_reload(&mut reloader, &mut effect).unwrap();
    assert_eq!(effect.get("Gain"), Ok(3));
}

#[test]
fn a_folder_can_be_removed_and_made_again() {
    let project = Project::new();
    let (mut effect, mut reloader) = project.watch();
    let folder = project.0.path().join("include");
    for (gain, is_seen_missing) in [(2, true), (4, false)] {
        fs::remove_dir_all(&folder).unwrap();
        if is_seen_missing {
            next_reload(&mut reloader, &mut effect).unwrap_err();
        }
        fs::create_dir(&folder).unwrap();
        // The second save is seen only if the new folder is watched.
        for gain in [gain, gain + 1] {
            project.save("include/common.fxh", &format!("float Gain = {gain};"));
            while effect.get("Gain") != Ok(gain) {
                // A poll can come between the steps above.
                let _ = next_reload(&mut reloader, &mut effect);
            }
        }
    }
}

#[test]
fn a_watcher_wakes_its_host_for_its_own_files_only() {
    let (project, (sender, wakes)) = (Project::new(), mpsc::channel());
    let (main, common) = (project.0.path().join("main.fx"), project.0.path().join("include/../include/common.fxh"));
    let mut watcher = FileWatcher::with_waker(move || sender.send(()).unwrap_or_default()).unwrap();
    watcher.watch([&main, &common]).unwrap();

    fs::read(&main).unwrap();
    project.save("other.fx", "");
    fs::write(&common, "").unwrap();
    wakes.recv_timeout(PATIENCE).unwrap();
    assert_eq!(watcher.changed(), [common]);
}
