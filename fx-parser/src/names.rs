//! Interned text.

use std::{fmt, hash::Hasher, ops::Index};

use rustc_hash::FxHasher;

/// A name or a string in [`Names`]. Equal text has equal symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub(crate) u32);

impl Symbol {
    /// The empty text, which every table has.
    pub(crate) const EMPTY: Self = Self(0);

    /// A number below [`Names::count`], so that a `Vec` can serve as a map from symbols.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The text of every [`Symbol`] of a module: `&names[symbol]`.
#[derive(Clone)]
pub struct Names {
    text: String,
    /// Symbol `n` is `text[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<u32>,
    /// An open-addressed hash table, at most half full.
    slots: Vec<Slot>,
}

#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    symbol: Symbol,
}

const VACANT: Slot = Slot { hash: 0, symbol: Symbol(u32::MAX) };

impl Names {
    /// The symbol for `text`, which is added if it is new.
    #[inline]
    pub fn intern(&mut self, text: &str) -> Symbol {
        let hash = hash(text);
        self.probe(text, hash).unwrap_or_else(|vacancy| self.add(text, hash, vacancy))
    }

    /// The symbol for `text`, if there is one.
    pub fn find(&self, text: &str) -> Option<Symbol> {
        self.probe(text, hash(text)).ok()
    }

    /// How many symbols there are.
    pub fn count(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The text of each symbol, in the order of their indices.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.count() as u32).map(|index| &self[Symbol(index)])
    }

    fn range(&self, symbol: Symbol) -> std::ops::Range<usize> {
        self.bounds[symbol.index()] as usize..self.bounds[symbol.index() + 1] as usize
    }

    /// The symbol, or else the slot where it belongs.
    #[inline]
    fn probe(&self, text: &str, hash: u32) -> Result<Symbol, usize> {
        let mask = self.slots.len() - 1;
        let mut index = hash as usize & mask;
        loop {
            let slot = self.slots[index];
            if slot.symbol == VACANT.symbol {
                return Err(index);
            }
            if slot.hash == hash && self.text.as_bytes()[self.range(slot.symbol)] == *text.as_bytes() {
                return Ok(slot.symbol);
            }
            index = (index + 1) & mask;
        }
    }

    fn add(&mut self, text: &str, hash: u32, vacancy: usize) -> Symbol {
        let symbol = Symbol(self.count() as u32);
        self.text.push_str(text);
        self.bounds.push(self.text.len() as u32);
        self.slots[vacancy] = Slot { hash, symbol };
        if self.count() * 2 > self.slots.len() {
            self.grow();
        }
        symbol
    }

    fn grow(&mut self) {
        let mut slots = vec![VACANT; self.slots.len() * 2];
        let mask = slots.len() - 1;
        for &slot in self.slots.iter().filter(|slot| slot.symbol != VACANT.symbol) {
            let mut index = slot.hash as usize & mask;
            while slots[index].symbol != VACANT.symbol {
                index = (index + 1) & mask;
            }
            slots[index] = slot;
        }
        self.slots = slots;
    }
}

#[inline]
fn hash(text: &str) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(text.as_bytes());
    hasher.finish() as u32
}

impl Default for Names {
    fn default() -> Self {
        let mut names =
            Self { text: String::with_capacity(4096), bounds: Vec::with_capacity(512), slots: vec![VACANT; 1024] };
        names.bounds.push(0);
        names.intern("");
        names
    }
}

impl Index<Symbol> for Names {
    type Output = str;

    #[inline]
    fn index(&self, symbol: Symbol) -> &str {
        &self.text[self.range(symbol)]
    }
}

impl fmt::Debug for Names {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_map().entries(self.iter().enumerate()).finish()
    }
}
