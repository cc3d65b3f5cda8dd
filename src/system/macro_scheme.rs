//! Square bidirectional macro schemes.

use super::{Assignment, Cell, Equation, Representation, System, SystemError};
use crate::Result;

/// A phrase of a macro scheme that is a copy of another square.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Phrase {
    /// The upper left corner of the phrase.
    pub corner: Cell,
    /// The upper left corner of its source, which may lie in any direction and overlap it.
    pub source: Cell,
    /// The side of both, at least 2.
    pub side: u32,
}

/// A square bidirectional macro scheme: copied phrases, which may overlap, and explicit symbols.
///
/// ```
/// use sscodec::Solver;
/// use sscodec::system::{Assignment, Cell, MacroScheme, Phrase};
///
/// let mut scheme = MacroScheme::new(2, 3)?;
/// let (left, middle) = (Cell { row: 0, col: 0 }, Cell { row: 0, col: 1 });
/// scheme.copy(Phrase { corner: middle, source: left, side: 2 })?;
/// scheme.assign(Assignment { cell: left, value: 7 })?;
/// assert!(scheme.validate().is_err());
///
/// scheme.assign(Assignment { cell: Cell { row: 1, col: 0 }, value: 9 })?;
/// scheme.validate()?;
/// assert_eq!(scheme.as_representation().solve(Solver::Auto)?, [7, 7, 7, 9, 9, 9]);
/// # Ok::<(), sscodec::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MacroScheme {
    /// An equation's first square is the phrase, and its second the source.
    pub(crate) representation: Representation,
}

impl MacroScheme {
    /// A scheme without phrases.
    ///
    /// # Errors
    /// As [`System::new`].
    pub fn new(rows: u32, cols: u32) -> Result<Self> {
        Ok(Self { representation: Representation::new(System::new(rows, cols)?) })
    }

    /// Adds a copied phrase.
    ///
    /// # Errors
    /// [`SystemError::UnitCopy`] if its side is 1, and as [`System::push`].
    pub fn copy(&mut self, phrase: Phrase) -> Result<()> {
        let Phrase { corner, source, side } = phrase;
        if side == 1 {
            return Err(SystemError::UnitCopy.into());
        }
        self.representation.system.push(Equation { first: corner, second: source, side })
    }

    /// Adds an explicit symbol.
    ///
    /// # Errors
    /// As [`Representation::assign`].
    pub fn assign(&mut self, symbol: Assignment) -> Result<()> {
        self.representation.assign(symbol)
    }

    /// The copied phrases, in the order in which they were added.
    pub fn copies(&self) -> impl Iterator<Item = Phrase> {
        let equations = self.representation.system().equations();
        equations.map(|Equation { first, second, side }| Phrase {
            corner: first,
            source: second,
            side,
        })
    }

    /// The explicit symbols, in the order in which they were added.
    pub fn symbols(&self) -> &[Assignment] {
        self.representation.assignments()
    }

    /// The number of phrases, copied and explicit.
    pub fn size(&self) -> u64 {
        self.representation.size()
    }

    /// The representation of the same size, with an equation for each copy. Solving it
    /// decompresses a valid scheme in O(b + mn) time.
    pub fn as_representation(&self) -> &Representation {
        &self.representation
    }
}
