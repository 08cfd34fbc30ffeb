//! A game that owns its window, device and frame, and draws many objects with an effect that reloads on save.
//!
//! `cargo run --release --example game_loop --features example-window [-- EFFECT.fx]`

mod game;
mod screen;

use std::path::PathBuf;

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::WindowId;

use game::Game;
use screen::Screen;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

struct App {
    effect: PathBuf,
    running: Option<(Game, Screen)>,
    outcome: Result,
}

impl App {
    fn start(&mut self, event_loop: &ActiveEventLoop) -> Result {
        let screen = Screen::open(event_loop)?;
        self.running = Some((Game::new(&screen, &self.effect)?, screen));
        Ok(())
    }

    fn stop_on_error(&mut self, event_loop: &ActiveEventLoop, outcome: Result) {
        if outcome.is_err() {
            self.outcome = outcome;
            event_loop.exit();
        }
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let outcome = self.start(event_loop);
        self.stop_on_error(event_loop, outcome);
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some((game, screen)) = &mut self.running else { return };
        match event {
            WindowEvent::CloseRequested => event_loop.exit(),
            WindowEvent::RedrawRequested => {
                let outcome = screen.show(|color, depth| game.draw(color, depth));
                self.stop_on_error(event_loop, outcome);
            }
            _ => {}
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.running = None;
    }
}

fn main() -> Result {
    let default = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/beacon.fx");
    let effect = std::env::args_os().nth(1).unwrap_or(default.into()).into();
    let mut app = App { effect, running: None, outcome: Ok(()) };
    EventLoop::new()?.run_app(&mut app)?;
    app.outcome
}
