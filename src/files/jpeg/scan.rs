//! A scan: some bits of some coefficients, for every block of one or more components.

use std::ops::RangeInclusive;

use super::damaged;
use super::decoder::Tables;
use super::frame::{BLOCK_LEN, Block, Component, Extent, Frame};
use super::huffman::{Bits, Code};
use super::segments::{FIRST_RESTART, Segments};
use crate::base::work;
use crate::{Error, Result};

/// The restart markers count up to this, and start again.
const RESTART_CYCLE: usize = 8;
/// The zeros in the symbol that stands for zeros alone, less one.
const LONGEST_ZEROS: u8 = 15;
/// The most low bits that a progressive scan may leave to later ones.
const MOST_BITS_TO_COME: u8 = 13;

/// What a scan tells of each block.
struct Band {
    /// Places in the zigzag order.
    coefficients: RangeInclusive<usize>,
    /// The low bits that earlier scans left open, or `None` if this is the first.
    bits_before: Option<u8>,
    /// The low bits that this scan leaves open.
    bits_after: u8,
    /// Whether one symbol can end several blocks.
    progressive: bool,
}

/// A component's part in a scan.
struct Member<'a> {
    index: usize,
    dc: Option<&'a Code>,
    ac: Option<&'a Code>,
    /// The first coefficient of the block before.
    prediction: i32,
}

/// The state that starts anew at each restart marker.
struct Interval<'a> {
    bits: Bits<'a>,
    /// Blocks, the present one included, that have no more new coefficients in this band.
    ended_blocks: i32,
}

fn invalid_header() -> Error {
    damaged("a scan header is invalid")
}

fn stops_early() -> Error {
    damaged("a scan stops before its last block")
}

/// Reads the scan with this header from `stream`, which moves past it.
pub fn read(
    header: &[u8],
    stream: &mut Segments,
    frame: &mut Frame,
    tables: &Tables,
) -> Result<()> {
    let (&count, rest) = header.split_first().ok_or_else(invalid_header)?;
    let (list, band) = rest.split_at_checked(2 * usize::from(count)).ok_or_else(invalid_header)?;
    let mut members = members(list, frame, tables)?;
    let band = Band::parse(band, frame.progressive, members.len()).ok_or_else(invalid_header)?;
    for member in &members {
        band.enter(&mut frame.components[member.index], tables)?;
    }
    frame.scans += 1;
    let units = match &members[..] {
        [only] => frame.components[only.index].size.in_blocks(),
        _ => frame.units,
    };
    let per_interval =
        if tables.restart_interval == 0 { units.area() } else { tables.restart_interval };
    for (nth, start) in (0..units.area()).step_by(per_interval).enumerate() {
        if let Some(ended) = nth.checked_sub(1) {
            if stream.next_marker() != Some(FIRST_RESTART + (ended % RESTART_CYCLE) as u8) {
                return Err(stops_early());
            }
            members.iter_mut().for_each(|member| member.prediction = 0);
        }
        let mut interval = Interval { bits: Bits::new(stream.rest), ended_blocks: 0 };
        for unit in start..units.area().min(start + per_interval) {
            let place = Extent { across: unit % units.across, down: unit / units.across };
            work::count(members.len() * band.coefficients.clone().count());
            let valid = interval.unit(place, &mut members, &band, frame);
            if interval.bits.overran() {
                return Err(stops_early());
            }
            valid.ok_or_else(|| damaged("a scan has an invalid code"))?;
        }
        if interval.bits.ends_amid_zeros() {
            return Err(stops_early());
        }
        stream.rest = interval.bits.rest();
    }
    Ok(())
}

fn members<'a>(list: &[u8], frame: &Frame, tables: &'a Tables) -> Result<Vec<Member<'a>>> {
    let mut members: Vec<Member> = Vec::new();
    for &[name, slots] in list.as_chunks().0 {
        // Some writers give several components one name.
        let is_next = |&index: &usize| {
            frame.components[index].name == name && members.iter().all(|had| had.index != index)
        };
        let index = (0..frame.components.len()).find(is_next).ok_or_else(invalid_header)?;
        let dc = tables.codes.dc.get(usize::from(slots >> 4)).and_then(Option::as_deref);
        let ac = tables.codes.ac.get(usize::from(slots & 15)).and_then(Option::as_deref);
        members.push(Member { index, dc, ac, prediction: 0 });
    }
    if members.is_empty() { Err(invalid_header()) } else { Ok(members) }
}

impl Band {
    fn parse(fields: &[u8], progressive: bool, members: usize) -> Option<Self> {
        let &[first, last, bits] = fields.first_chunk()?;
        if !progressive {
            // These fields can only mean one thing here, and some writers leave them zero.
            let coefficients = 0..=BLOCK_LEN - 1;
            return Some(Self { coefficients, bits_before: None, bits_after: 0, progressive });
        }
        let (first, last) = (usize::from(first), usize::from(last));
        let (bits_before, bits_after) = (Some(bits >> 4).filter(|&bits| bits > 0), bits & 15);
        let valid = last == 0 || (first > 0 && last < BLOCK_LEN && members == 1);
        let one_more_bit = bits_before.is_none_or(|before| before == bits_after + 1);
        (valid && first <= last && one_more_bit && bits_after <= MOST_BITS_TO_COME)
            .then_some(Self { coefficients: first..=last, bits_before, bits_after, progressive })
    }

    /// Books the band as read. No bit may come twice, which bounds the number of scans.
    fn enter(&self, component: &mut Component, tables: &Tables) -> Result<()> {
        if component.bits_to_come == [None; BLOCK_LEN] {
            let quantizer = tables.quantizers.get(component.quantizer_slot).copied().flatten();
            component.quantizer =
                quantizer.ok_or_else(|| damaged("a quantization table is missing"))?;
        }
        let to_come = &mut component.bits_to_come[self.coefficients.clone()];
        if to_come.iter().any(|&bits| bits != self.bits_before) {
            return Err(damaged("a scan is missing or repeated"));
        }
        to_come.fill(Some(self.bits_after));
        Ok(())
    }
}

impl Interval<'_> {
    /// Reads one block of a single component, or the blocks of several that cover one place.
    fn unit(
        &mut self,
        place: Extent,
        members: &mut [Member],
        band: &Band,
        frame: &mut Frame,
    ) -> Option<()> {
        let interleaved = members.len() > 1;
        for member in members {
            let component = &mut frame.components[member.index];
            let Extent { across, down } =
                if interleaved { component.sampling } else { Extent::ONE };
            for row in place.down * down..(place.down + 1) * down {
                let start = row * component.grid.across + place.across * across;
                for block in &mut component.blocks[start..start + across] {
                    self.block(block, member, band)?;
                }
            }
        }
        Some(())
    }

    fn block(&mut self, block: &mut Block, member: &mut Member, band: &Band) -> Option<()> {
        let (first, last) = (*band.coefficients.start(), *band.coefficients.end());
        let refines = band.bits_before.is_some();
        if first == 0 && refines {
            block[0] |= (self.bits.take(1) << band.bits_after) as i16;
        } else if first == 0 {
            let size = member.dc?.read(&mut self.bits).filter(|&size| size < 16)?;
            member.prediction = member.prediction.wrapping_add(self.bits.take_signed(size));
            block[0] = (member.prediction << band.bits_after) as i16;
        }
        if last == 0 {
            return Some(());
        }
        let coefficients = &mut block[first.max(1)..=last];
        if refines {
            self.next_bits(coefficients, member.ac?, 1 << band.bits_after)?;
        } else {
            self.first_bits(coefficients, member.ac?, band)?;
        }
        self.ended_blocks = (self.ended_blocks - 1).max(0);
        Some(())
    }

    /// Reads the high bits of coefficients. Each symbol counts zeros, and the bits of what follows.
    fn first_bits(&mut self, coefficients: &mut [i16], code: &Code, band: &Band) -> Option<()> {
        let mut at = 0;
        while self.ended_blocks == 0 && at < coefficients.len() {
            let symbol = code.read(&mut self.bits)?;
            let (zeros, size) = (symbol >> 4, symbol & 15);
            at += usize::from(zeros);
            if size > 0 {
                *coefficients.get_mut(at)? =
                    (self.bits.take_signed(size) << band.bits_after) as i16;
            } else if zeros < LONGEST_ZEROS {
                self.end_blocks(if band.progressive { zeros } else { 0 });
            }
            at += 1;
        }
        Some(())
    }

    /// Reads one more bit, worth `step`, of each coefficient. The symbols count only those that
    /// were zero; the bits of the others come as they are passed.
    fn next_bits(&mut self, mut coefficients: &mut [i16], code: &Code, step: i16) -> Option<()> {
        while self.ended_blocks == 0 && !coefficients.is_empty() {
            let symbol = code.read(&mut self.bits)?;
            let zeros = symbol >> 4;
            let value = match symbol & 15 {
                0 if zeros < LONGEST_ZEROS => {
                    self.end_blocks(zeros);
                    break;
                }
                0 => 0,
                1 => self.bits.take_signed(1) as i16 * step,
                _ => return None,
            };
            match self.pass_zeros(coefficients, zeros.into(), step) {
                [next, rest @ ..] => (*next, coefficients) = (value, rest),
                [] => return (value == 0).then_some(()),
            }
        }
        self.pass_zeros(coefficients, BLOCK_LEN, step);
        Some(())
    }

    /// Refines coefficients until `zeros` zeros are passed. Returns those from the next zero on.
    fn pass_zeros<'c>(
        &mut self,
        coefficients: &'c mut [i16],
        mut zeros: usize,
        step: i16,
    ) -> &'c mut [i16] {
        for (at, coefficient) in coefficients.iter_mut().enumerate() {
            if *coefficient != 0 {
                let more = self.bits.take(1) as i16 * step * coefficient.signum();
                *coefficient = coefficient.wrapping_add(more);
            } else if zeros == 0 {
                return &mut coefficients[at..];
            } else {
                zeros -= 1;
            }
        }
        &mut []
    }

    /// Reads how many blocks end here: a number with `size` bits below its leading one.
    fn end_blocks(&mut self, size: u8) {
        self.ended_blocks = (1 << size) + self.bits.take(size);
    }
}
