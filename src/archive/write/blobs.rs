//! Gathers bytes into blobs, and stores equal ones once.

use std::collections::HashMap;

use super::{PENDING, Storage};
use crate::archive::blocks::BLOB;
use crate::archive::entry::Span;
use crate::archive::packed;
use crate::archive::parts::MAX_BLOB_LEN;
use crate::archive::store::Store;
use crate::base::crc;
use crate::{Effort, Result};

/// Bytes of one sort share blobs, since they compress best together.
#[derive(Clone, Copy)]
pub(super) enum Sort {
    Palettes,
    Details,
    Files,
}

/// A blob that is still being filled.
#[derive(Default)]
struct Open {
    bytes: Vec<u8>,
    /// An index into the offsets.
    ticket: Option<usize>,
}

pub(super) struct Blobs {
    effort: Effort,
    open: [Open; 3],
    /// Of the blobs of this update, by their tickets; 0 while they are open.
    offsets: Vec<u64>,
    /// Where some bytes with this length and CRC-32 are.
    seen: HashMap<(u32, u32), Span>,
}

impl Blobs {
    pub fn new(effort: Effort) -> Self {
        Self { effort, open: Default::default(), offsets: Vec::new(), seen: HashMap::new() }
    }

    /// Tells of bytes that the archive has already.
    pub fn remember(&mut self, span: Span, hash: u32) {
        self.seen.insert((span.len, hash), span);
    }

    /// Stores bytes, unless they are there already: perhaps where their `last` version is.
    pub fn add<S: Storage>(
        &mut self,
        store: &mut Store<S>,
        sort: Sort,
        bytes: &[u8],
        last: &[Span],
    ) -> Result<Vec<Span>> {
        let pieces = bytes.chunks(MAX_BLOB_LEN).enumerate();
        pieces.map(|(index, piece)| self.add_piece(store, sort, piece, last.get(index))).collect()
    }

    fn add_piece<S: Storage>(
        &mut self,
        store: &mut Store<S>,
        sort: Sort,
        bytes: &[u8],
        last: Option<&Span>,
    ) -> Result<Span> {
        let (len, hash) = (bytes.len() as u32, crc::hash(bytes));
        let mut candidates = last.into_iter().chain(self.seen.get(&(len, hash)));
        if let Some(&span) =
            candidates.find(|span| span.len == len && self.holds(store, **span, bytes))
        {
            return Ok(span);
        }
        if self.open[sort as usize].bytes.len() + bytes.len() > MAX_BLOB_LEN {
            self.close(store, sort)?;
        }
        let open = &mut self.open[sort as usize];
        let ticket = *open.ticket.get_or_insert_with(|| {
            self.offsets.push(0);
            self.offsets.len() - 1
        });
        let span = Span { part: PENDING + ticket as u64, start: open.bytes.len() as u32, len };
        open.bytes.extend_from_slice(bytes);
        self.remember(span, hash);
        Ok(span)
    }

    /// Whether the span can be read, and has these bytes.
    fn holds<S: Storage>(&self, store: &mut Store<S>, span: Span, bytes: &[u8]) -> bool {
        let is_its = |open: &&Open| open.ticket.is_some_and(|it| PENDING + it as u64 == span.part);
        match self.open.iter().find(is_its) {
            Some(open) => open.bytes[span.start as usize..].starts_with(bytes),
            None => store.span(self.resolve(span), |stored| stored == bytes).unwrap_or(false),
        }
    }

    fn close<S: Storage>(&mut self, store: &mut Store<S>, sort: Sort) -> Result<()> {
        if let Open { bytes, ticket: Some(ticket) } = std::mem::take(&mut self.open[sort as usize])
        {
            self.offsets[ticket] =
                store.blocks.append(BLOB, &packed::pack(&bytes, self.effort)?)?;
        }
        Ok(())
    }

    /// Writes the blobs that are open.
    pub fn flush<S: Storage>(&mut self, store: &mut Store<S>) -> Result<()> {
        [Sort::Palettes, Sort::Details, Sort::Files]
            .into_iter()
            .try_for_each(|it| self.close(store, it))
    }

    /// The span with the offset of its blob, which has been written.
    pub fn resolve(&self, span: Span) -> Span {
        let ticket = span.part.checked_sub(PENDING);
        Span { part: ticket.map_or(span.part, |ticket| self.offsets[ticket as usize]), ..span }
    }
}
