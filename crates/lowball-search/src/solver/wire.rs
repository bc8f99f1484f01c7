//! States and lessons as bytes, for checkpoints and for messages between processes. Numbers are little-endian.

use std::io::{self, Read, Write};

use super::{Loss, Solver, State, UNLIMITED, Verdict, Win};
use crate::bits::{self, Bits};
use crate::game::{Game, Payoff, Position, Threshold};

const END: u8 = 0;
const LOSS: u8 = 1;
const WIN: u8 = 2;
/// Results in the relaxed game, which only messages carry.
const SAFE: u8 = 3;
const UNSAFE: u8 = 4;
/// That the author is busy with a position, or no longer is. Only messages carry these too.
const CLAIM: u8 = 5;
const RELEASE: u8 = 6;

/// What is known about a position.
pub(crate) enum Record {
    Lesson(Verdict),
    Safety(bool),
    Claim(bool),
}

pub(crate) fn invalid(what: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, what)
}

pub(crate) trait Encode: Write {
    fn put(&mut self, value: u64) -> io::Result<()> {
        self.write_all(&value.to_le_bytes())
    }

    fn put_threshold(&mut self, threshold: Threshold) -> io::Result<()> {
        [threshold.payoff.top, threshold.payoff.bottom, threshold.strict.into()]
            .into_iter()
            .try_for_each(|word| self.put(word))
    }

    fn put_state(&mut self, position: &Position, set: &[u64]) -> io::Result<()> {
        position.words().iter().try_for_each(|word| self.write_all(&word.to_le_bytes()))?;
        set.iter().try_for_each(|word| self.put(*word))
    }

    fn put_record(&mut self, kind: u8, position: &Position, words: &[u64]) -> io::Result<()> {
        self.write_all(&[kind]).and_then(|()| self.put_state(position, words))
    }

    fn put_lesson(&mut self, position: &Position, verdict: &Verdict) -> io::Result<()> {
        match verdict {
            Verdict::Lost(loss) => self.put_record(LOSS, position, &loss.needed),
            Verdict::Won(win) => {
                self.put_record(WIN, position, &[win.payoff.top, win.payoff.bottom])?;
                let numbers = [win.depth.into(), win.item.into(), win.used.len() as u32]
                    .into_iter()
                    .chain(win.used.iter().copied());
                numbers.into_iter().try_for_each(|number: u32| self.write_all(&number.to_le_bytes()))
            }
        }
    }

    fn put_safety(&mut self, position: &Position, safe: bool) -> io::Result<()> {
        self.put_record(if safe { SAFE } else { UNSAFE }, position, &[])
    }

    fn put_claim(&mut self, position: &Position, claimed: bool) -> io::Result<()> {
        self.put_record(if claimed { CLAIM } else { RELEASE }, position, &[])
    }

    fn end_lessons(&mut self) -> io::Result<()> {
        self.write_all(&[END])
    }
}

impl<W: Write + ?Sized> Encode for W {}

pub(crate) trait Decode: Read {
    fn array<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes).map(|()| bytes)
    }

    fn number(&mut self) -> io::Result<u64> {
        self.array().map(u64::from_le_bytes)
    }

    fn get_threshold(&mut self) -> io::Result<Threshold> {
        Ok(Threshold { payoff: Payoff { top: self.number()?, bottom: self.number()? }, strict: self.number()? != 0 })
    }

    fn get_position(&mut self, game: &Game) -> io::Result<Position> {
        game.read_position(|| self.array().map(u16::from_le_bytes))?
            .ok_or_else(|| invalid("a position is not one of this game"))
    }

    fn get_state(&mut self, solver: &Solver) -> io::Result<State> {
        let position = self.get_position(solver.game)?;
        let layer = solver.offline.layer(solver.game.total(&position))?;
        let set: Bits = layer.all.iter().map(|_| self.number()).collect::<io::Result<_>>()?;
        if bits::is_subset(&set, &layer.all) {
            Ok(State { position, set })
        } else {
            Err(invalid("a set is not one of this game"))
        }
    }

    /// The next record, or `None` at the end of the list.
    fn get_record(&mut self, solver: &Solver) -> io::Result<Option<(Position, Record)>> {
        match self.array()? {
            [END] => Ok(None),
            [LOSS] => self.get_state(solver).map(|state| {
                Some((state.position, Record::Lesson(Verdict::Lost(Loss { needed: state.set, depth: UNLIMITED }))))
            }),
            [WIN] => {
                let position = self.get_position(solver.game)?;
                let payoff = Payoff { top: self.number()?, bottom: self.number()? };
                let mut number = || self.array().map(u32::from_le_bytes);
                let (depth, item, count) = (number()?, number()?, number()?);
                let used = (0..count).map(|_| number()).collect::<io::Result<_>>()?;
                if depth > solver.game.max_total.into() || item as usize >= solver.game.items.len() {
                    return Err(invalid("a win is not one of this game"));
                }
                let win = Win { used, payoff, depth: depth as u16, item: item as u16 };
                Ok(Some((position, Record::Lesson(Verdict::Won(win)))))
            }
            [kind @ (SAFE | UNSAFE)] => Ok(Some((self.get_position(solver.game)?, Record::Safety(kind == SAFE)))),
            [kind @ (CLAIM | RELEASE)] => Ok(Some((self.get_position(solver.game)?, Record::Claim(kind == CLAIM)))),
            _ => Err(invalid("a record has an unknown kind")),
        }
    }

    /// Adds a list of lessons to the table, which is thinned if it fills up.
    fn learn_lessons(&mut self, solver: &mut Solver) -> io::Result<()> {
        while let Some((position, record)) = self.get_record(solver)? {
            let Record::Lesson(verdict) = record else { return Err(invalid("a record is not a lesson")) };
            solver.learn(solver.node(solver.node_for(&position)), &verdict);
            solver.keep_within_memory()?;
        }
        Ok(())
    }
}

impl<R: Read + ?Sized> Decode for R {}
