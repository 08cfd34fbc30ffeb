//! Frames of the software back end at their usual size and at ten times that, in pixels, triangles and draws.

#[path = "../tests/software/scene.rs"]
mod scene;

use divan::Bencher;
use divan::counter::ItemsCount;
use scene::Scene;

fn main() {
    divan::main();
}

fn frames(bencher: Bencher<'_, '_>, scene: fx_runtime::Result<Scene>, parts: u32, items: u32) {
    let mut scene = scene.expect("the scene is valid");
    scene.frame(parts).expect("the first frame builds the pipelines");
    bencher.counter(ItemsCount::new(items)).bench_local(|| scene.frame(parts).map(<[u8]>::len));
}

#[divan::bench(args = [1, 10], sample_count = 20)]
fn pixels(bencher: Bencher<'_, '_>, times: u32) {
    let [width, height] = [1280.0, 720.0].map(|length| (length * f64::from(times).sqrt()) as u32);
    frames(bencher, Scene::new(1, [width, height], 10), 1, width * height);
}

#[divan::bench(args = [1, 10], sample_count = 20)]
fn triangles(bencher: Bencher<'_, '_>, times: u32) {
    let cells = (100.0 * f64::from(times).sqrt()) as u32;
    frames(bencher, Scene::new(1, [640, 360], cells), 1, 4 * cells * cells);
}

#[divan::bench(args = [1, 10], sample_count = 20)]
fn draws(bencher: Bencher<'_, '_>, times: u32) {
    frames(bencher, Scene::new(1, [640, 360], 100), 500 * times, 1000 * times);
}

#[divan::bench(args = [1, 2], sample_count = 50)]
fn threads_on_large_triangles(bencher: Bencher<'_, '_>, threads: usize) {
    frames(bencher, Scene::new(threads, [1280, 720], 10), 1, 1280 * 720);
}

#[divan::bench(args = [1, 2], sample_count = 20)]
fn threads_on_small_triangles(bencher: Bencher<'_, '_>, threads: usize) {
    frames(bencher, Scene::new(threads, [1280, 720], 200), 1, 4 * 200 * 200);
}
