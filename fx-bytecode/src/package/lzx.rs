//! An LZX decoder with the 64 KiB window that XNA uses. Damaged data gives `None`.

use std::ops::Range;

pub(super) const FRAME_SIZE: usize = 1 << 15;

const LITERALS: usize = 256;
const POSITION_SLOTS: usize = 32;
/// A match's symbol holds its position slot and one of this many lengths. The last says that more length follows.
const SHORT_LENGTHS: usize = 8;
const LONG_LENGTHS: usize = 249;
const SHORTEST_MATCH: usize = 2;
const LONGEST_CODE: usize = 16;
const ALIGNED_BITS: u32 = 3;

pub(super) struct Decoder {
    /// All that is decoded so far, which is also the window.
    pub(super) output: Vec<u8>,
    started: bool,
    block: Block,
    left_in_block: usize,
    /// The last three distances.
    recent: [usize; 3],
    /// Each block gives its code lengths as changes to these.
    main_lengths: [u8; LITERALS + POSITION_SLOTS * SHORT_LENGTHS],
    long_lengths: [u8; LONG_LENGTHS],
}

enum Block {
    Stored { padded: bool },
    Coded(Box<Codes>),
}

struct Codes {
    main: Huffman,
    long: Huffman,
    /// For the low bits of distances, in the blocks that code those.
    aligned: Option<Huffman>,
}

impl Default for Decoder {
    fn default() -> Self {
        Self {
            output: Vec::new(),
            started: false,
            block: Block::Stored { padded: false },
            left_in_block: 0,
            recent: [1; 3],
            main_lengths: [0; _],
            long_lengths: [0; _],
        }
    }
}

impl Decoder {
    /// Decodes one frame to `size` more bytes of output.
    pub(super) fn frame(&mut self, input: &[u8], size: usize) -> Option<()> {
        let mut bits = Bits { input, word: 0, available: 0 };
        // The first bit asks for the translation of x86 call instructions, which XNA never does.
        if !std::mem::replace(&mut self.started, true) && bits.take(1)? != 0 {
            return None;
        }
        let end = self.output.len() + size;
        while self.output.len() < end {
            if self.left_in_block == 0 {
                self.start_block(&mut bits)?;
            }
            let before = self.output.len();
            match &self.block {
                Block::Stored { .. } => self.output.extend(bits.bytes(self.left_in_block.min(end - before))?),
                Block::Coded(codes) => codes.element(&mut bits, &mut self.recent, &mut self.output)?,
            }
            self.left_in_block = self.left_in_block.checked_sub(self.output.len() - before)?;
        }
        (self.output.len() == end).then_some(())
    }

    fn start_block(&mut self, bits: &mut Bits<'_>) -> Option<()> {
        const VERBATIM: usize = 1;
        const ALIGNED: usize = 2;
        const STORED: usize = 3;
        if matches!(self.block, Block::Stored { padded: true }) {
            bits.bytes(1)?;
        }
        let kind = bits.take(3)?;
        self.left_in_block = bits.take(24).filter(|&size| size > 0)?;
        self.block = match kind {
            VERBATIM | ALIGNED => {
                let aligned = if kind == ALIGNED { Some(Huffman::read::<8>(bits, 3)?) } else { None };
                let (literals, matches) = self.main_lengths.split_at_mut(LITERALS);
                for lengths in [literals, matches, &mut self.long_lengths] {
                    update_lengths(bits, lengths)?;
                }
                let (main, long) = (Huffman::new(&self.main_lengths), Huffman::new(&self.long_lengths));
                Block::Coded(Box::new(Codes { main, long, aligned }))
            }
            STORED => {
                // One to sixteen bits of padding.
                bits.take(1)?;
                bits.available = 0;
                for distance in &mut self.recent {
                    *distance = u32::from_le_bytes(bits.bytes(4)?.try_into().ok()?) as usize;
                }
                Block::Stored { padded: self.left_in_block % 2 == 1 }
            }
            _ => return None,
        };
        Some(())
    }
}

impl Codes {
    /// Decodes one literal or one match.
    fn element(&self, bits: &mut Bits<'_>, recent: &mut [usize; 3], output: &mut Vec<u8>) -> Option<()> {
        let symbol = self.main.decode(bits)?;
        let Some(symbol) = symbol.checked_sub(LITERALS) else {
            output.push(symbol as u8);
            return Some(());
        };
        let (slot, mut length) = (symbol / SHORT_LENGTHS, symbol % SHORT_LENGTHS);
        if length == SHORT_LENGTHS - 1 {
            length += self.long.decode(bits)?;
        }
        if slot < recent.len() {
            recent.swap(0, slot);
        } else {
            // Slots come in pairs, and each pair covers twice the distances of the one before.
            let extra_bits = slot as u32 / 2 - 1;
            let extra = match &self.aligned {
                Some(aligned) if extra_bits >= ALIGNED_BITS => {
                    bits.take(extra_bits - ALIGNED_BITS)? << ALIGNED_BITS | aligned.decode(bits)?
                }
                _ => bits.take(extra_bits)?,
            };
            *recent = [((2 + slot % 2) << extra_bits) + extra - 2, recent[0], recent[1]];
        }
        let start = output.len().checked_sub(recent[0])?;
        // A match may overlap what it writes.
        for source in start..start + length + SHORTEST_MATCH {
            output.push(*output.get(source)?);
        }
        Some(())
    }
}

fn update_lengths(bits: &mut Bits<'_>, lengths: &mut [u8]) -> Option<()> {
    const MODULUS: usize = LONGEST_CODE + 1;
    let changes = Huffman::read::<20>(bits, 4)?;
    let mut position = 0;
    while let Some(&old) = lengths.get(position) {
        let changed = |change| (change < MODULUS).then(|| ((usize::from(old) + MODULUS - change) % MODULUS) as u8);
        let (run, length) = match changes.decode(bits)? {
            17 => (4 + bits.take(4)?, 0),
            18 => (20 + bits.take(5)?, 0),
            19 => (4 + bits.take(1)?, changed(changes.decode(bits)?)?),
            change => (1, changed(change)?),
        };
        lengths.get_mut(position..position + run)?.fill(length);
        position += run;
    }
    Some(())
}

/// A canonical Huffman code.
struct Huffman {
    /// Shortest code first.
    symbols: Vec<u16>,
    /// For each length from 1, which of `symbols` have it.
    by_length: [Range<usize>; LONGEST_CODE],
}

impl Huffman {
    fn new(lengths: &[u8]) -> Self {
        let length = |symbol: &u16| usize::from(lengths[usize::from(*symbol)]);
        let mut symbols: Vec<_> = (0..lengths.len() as u16).filter(|symbol| length(symbol) > 0).collect();
        symbols.sort_by_key(length);
        let up_to = |longest| symbols.partition_point(|symbol| length(symbol) <= longest);
        Self { by_length: std::array::from_fn(|shorter| up_to(shorter)..up_to(shorter + 1)), symbols }
    }

    /// A code of `N` symbols whose lengths are stored plainly.
    fn read<const N: usize>(bits: &mut Bits<'_>, width: u32) -> Option<Self> {
        let mut lengths = [0; N];
        for length in &mut lengths {
            *length = bits.take(width)? as u8;
        }
        Some(Self::new(&lengths))
    }

    fn decode(&self, bits: &mut Bits<'_>) -> Option<usize> {
        // How far the bits so far are past the first code of their length.
        let mut rank = 0;
        for range in &self.by_length {
            rank = rank * 2 + bits.take(1)?;
            match rank.checked_sub(range.len()) {
                Some(beyond) => rank = beyond,
                None => return Some(self.symbols[range.start + rank].into()),
            }
        }
        None
    }
}

/// Bits, highest first, from little-endian 16-bit words.
struct Bits<'a> {
    input: &'a [u8],
    word: u16,
    available: u32,
}

impl<'a> Bits<'a> {
    fn take(&mut self, count: u32) -> Option<usize> {
        (0..count).try_fold(0, |number, _| {
            if self.available == 0 {
                (self.word, self.available) = (u16::from_le_bytes(self.bytes(2)?.try_into().ok()?), u16::BITS);
            }
            self.available -= 1;
            Some(number << 1 | usize::from(self.word >> self.available & 1))
        })
    }

    fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.input.split_off(..count)
    }
}
