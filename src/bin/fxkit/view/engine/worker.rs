//! The engine's thread.

use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread::{self, JoinHandle};

use fx_compiler::Report;

use super::{Engine, Frame};
use crate::view::settings::Settings;

/// Draws one frame at a time, so that requests never pile up behind a slow effect.
pub(in crate::view) struct Worker {
    requests: Sender<Settings>,
    frames: Receiver<Frame>,
    last_request: Option<Settings>,
    is_busy: bool,
}

impl Worker {
    /// `wake` is called when a frame is ready. The thread ends once the worker is dropped and its frame is done.
    pub(in crate::view) fn start(mut engine: Engine, wake: impl Fn() + Send + 'static) -> (Self, JoinHandle<()>) {
        let (requests, queue) = mpsc::channel();
        let (results, frames) = mpsc::channel();
        let thread = thread::spawn(move || {
            for settings in queue {
                if results.send(engine.draw(&settings)).is_ok() {
                    wake();
                }
            }
        });
        (Self { requests, frames, last_request: None, is_busy: false }, thread)
    }

    /// Starts a frame, unless one is under way or the last one already shows these settings.
    pub(in crate::view) fn request(&mut self, settings: &Settings) {
        if !self.is_busy && self.last_request.as_ref() != Some(settings) {
            self.is_busy = self.requests.send(settings.clone()).is_ok();
            self.last_request = Some(settings.clone());
        }
    }

    pub(in crate::view) fn take_frame(&mut self) -> Option<Frame> {
        let frame = match self.frames.try_recv() {
            Ok(frame) => frame,
            // The window goes on without the thread, so that edits can still be saved.
            Err(TryRecvError::Disconnected) if self.is_busy => {
                Frame { reports: vec![Report::error("drawing has stopped; save and start again")], ..Frame::default() }
            }
            Err(_) => return None,
        };
        self.is_busy = false;
        Some(frame)
    }
}
