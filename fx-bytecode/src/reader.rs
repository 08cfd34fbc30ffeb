//! A cursor over untrusted little-endian data.

use std::cell::Cell;

use crate::{Origin, Problem, ReadError};

pub(crate) type Result<T> = std::result::Result<T, ReadError>;

/// Offsets may lead to the same bytes many times. Real files are read about once over; this bounds the rest.
const READS_FOR_EACH_BYTE: usize = 4;
const SPARE_READS: usize = 1 << 20;
/// A part is a state, a type, an instruction or the like. It takes far more room in memory than it need in a file, so
/// a large file may describe only one for each so many of its bytes.
const PART_SIZE: usize = 16;
const LEAST_PARTS: usize = 1 << 20;
/// What a shader or a preshader counts as, without its contents.
pub(crate) const PROGRAM_PARTS: usize = 8;

/// What reading a file may still take.
struct Budget {
    bytes: Cell<usize>,
    parts: Cell<usize>,
}

#[derive(Clone)]
pub(crate) struct Reader<'a> {
    /// The region that offsets count from, and that reads stay inside.
    region: &'a [u8],
    region_offset: usize,
    position: usize,
    budget: &'a Budget,
}

impl<'a> Reader<'a> {
    /// Calls `read` with a cursor on `bytes`.
    pub(crate) fn run<T>(bytes: &[u8], read: impl FnOnce(Reader<'_>) -> Result<T>) -> Result<T> {
        let budget = Budget {
            bytes: Cell::new(bytes.len().saturating_mul(READS_FOR_EACH_BYTE).saturating_add(SPARE_READS)),
            parts: Cell::new(LEAST_PARTS.max(bytes.len() / PART_SIZE)),
        };
        read(Reader { region: bytes, region_offset: 0, position: 0, budget: &budget })
    }

    pub(crate) fn origin(&self) -> Origin {
        Origin(self.region_offset + self.position)
    }

    pub(crate) fn rest(&self) -> &'a [u8] {
        &self.region[self.position..]
    }

    pub(crate) fn error(&self, problem: Problem) -> ReadError {
        ReadError::new(self.origin().0, problem)
    }

    /// An error about the word that was just read.
    pub(crate) fn unknown(&self, what: &'static str, value: u32) -> ReadError {
        ReadError::new(self.origin().0.saturating_sub(4), Problem::Unknown { what, value })
    }

    /// An error about the word that was just read.
    pub(crate) fn out_of_range(&self, what: &'static str, value: u32) -> ReadError {
        ReadError::new(self.origin().0.saturating_sub(4), Problem::OutOfRange { what, value: value.into() })
    }

    /// Accounts for work that reads no bytes of its own.
    pub(crate) fn spend(&self, amount: usize) -> Result<()> {
        self.take(&self.budget.bytes, amount)
    }

    /// Accounts for parts that are about to be made.
    pub(crate) fn make(&self, parts: usize) -> Result<()> {
        self.take(&self.budget.parts, parts)
    }

    fn take(&self, left: &Cell<usize>, amount: usize) -> Result<()> {
        left.set(left.get().checked_sub(amount).ok_or_else(|| self.error(Problem::TooComplex))?);
        Ok(())
    }

    /// The cursor after what `read` reads. The parts that it makes are dropped, and so do not count.
    pub(crate) fn after<T>(&self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<Self> {
        let (mut cursor, parts) = (self.clone(), self.budget.parts.get());
        read(&mut cursor)?;
        self.budget.parts.set(parts);
        Ok(cursor)
    }

    /// The next `length` bytes as a region of their own.
    pub(crate) fn section(&mut self, length: usize, what: &'static str) -> Result<Self> {
        let region = self.rest().get(..length).ok_or_else(|| self.error(Problem::Truncated { what }))?;
        let section = Self { region, region_offset: self.origin().0, position: 0, budget: self.budget };
        self.position += length;
        Ok(section)
    }

    /// All that is left, as a region of its own.
    pub(crate) fn remainder(&self) -> Self {
        Self { region: self.rest(), region_offset: self.origin().0, position: 0, budget: self.budget }
    }

    pub(crate) fn bytes(&mut self, length: usize, what: &'static str) -> Result<&'a [u8]> {
        let bytes = self.section(length, what)?.region;
        self.spend(length)?;
        Ok(bytes)
    }

    pub(crate) fn array<const N: usize>(&mut self, what: &'static str) -> Result<[u8; N]> {
        let mut array = [0; N];
        array.copy_from_slice(self.bytes(N, what)?);
        Ok(array)
    }

    pub(crate) fn half_word(&mut self, what: &'static str) -> Result<u16> {
        self.array(what).map(u16::from_le_bytes)
    }

    pub(crate) fn word(&mut self, what: &'static str) -> Result<u32> {
        self.array(what).map(u32::from_le_bytes)
    }

    pub(crate) fn words<const N: usize>(&mut self, what: &'static str) -> Result<[u32; N]> {
        let mut words = [0; N];
        for word in &mut words {
            *word = self.word(what)?;
        }
        Ok(words)
    }

    pub(crate) fn peek(&self) -> Option<u32> {
        self.rest().first_chunk().copied().map(u32::from_le_bytes)
    }

    /// A count of things that follow, each of at least `item_size` bytes.
    pub(crate) fn count(&mut self, item_size: usize, what: &'static str) -> Result<usize> {
        let count = self.word(what)?;
        if count as usize > self.rest().len() / item_size {
            return Err(self.out_of_range(what, count));
        }
        Ok(count as usize)
    }

    /// Reads `count` things in a row.
    pub(crate) fn list<T>(&mut self, count: usize, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..count).map(|_| read(self)).collect()
    }

    /// Reads an offset into the region, and gives a cursor there.
    pub(crate) fn follow(&mut self, what: &'static str) -> Result<Self> {
        let offset = self.word(what)?;
        if offset as usize > self.region.len() {
            return Err(self.out_of_range(what, offset));
        }
        Ok(Self { position: offset as usize, ..*self })
    }

    /// A size, that many bytes, and the padding up to a whole word.
    pub(crate) fn block(&mut self, what: &'static str) -> Result<Self> {
        let length = self.count(1, what)?;
        let block = self.section(length, what)?;
        self.position += (length.next_multiple_of(4) - length).min(self.rest().len());
        Ok(block)
    }

    /// The bytes up to a zero or to the region's end.
    pub(crate) fn text(&mut self) -> Result<&'a [u8]> {
        let length = self.rest().iter().take_while(|&&byte| byte != 0).count();
        self.make(length / PART_SIZE)?;
        self.bytes(length, "a string")
    }

    pub(crate) fn name(&mut self) -> Result<String> {
        Ok(String::from_utf8_lossy(self.text()?).into_owned())
    }
}
