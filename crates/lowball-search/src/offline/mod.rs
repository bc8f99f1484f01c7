//! The offline side of a state: the load vectors that some schedule of the items so far reaches.
//!
//! The vectors with one total form a *layer*, and a set of them is a set of bits. Sending an item maps a set to its
//! image in a later layer.

mod adjacency;
mod image;
mod layer;
mod links;

use std::sync::OnceLock;

use lowball_model::InputError;
use smallvec::SmallVec;

pub(crate) use self::image::Image;
pub(crate) use self::layer::Layer;
use self::links::Links;
use crate::bits::{self, Bits};
use crate::game::{Amount, Game, ItemIndex};
use crate::meter::Meter;
use crate::rank::Ranker;
use crate::techniques::Technique;
use crate::{Limits, Stop};

/// A few vectors of one layer, by index.
pub(crate) type Vectors = SmallVec<[u32; 4]>;

/// The limits are looked at once in this many vectors.
const VECTORS_PER_CHECK: usize = 4096;

pub(crate) struct Offline<'a> {
    game: &'a Game,
    meter: &'a Meter,
    /// What cuts short the building of a large passage.
    pub limits: Limits,
    /// Whether every route is a shift.
    shifts: bool,
    caps: Vec<Amount>,
    ranker: Ranker,
    layers: Vec<OnceLock<Layer>>,
}

/// How one item leads from one layer to another.
#[derive(Clone, Copy)]
pub(crate) struct Passage<'a> {
    pub from: &'a Layer,
    pub to: &'a Layer,
    route: Route<'a>,
}

#[derive(Clone, Copy)]
enum Route<'a> {
    /// With two machines a vector's index is the second load, which the item leaves alone or raises by its size.
    Shift {
        stays: bool,
        rises: Option<usize>,
    },
    Table(&'a Links),
}

impl<'a> Offline<'a> {
    pub fn new(game: &'a Game, meter: &'a Meter, limits: Limits) -> Result<Self, InputError> {
        let caps = layer::load_caps(game);
        let ranker = Ranker::new(&game.classes, &caps).ok_or_else(|| {
            InputError::new("the offline schedules on this grid are past the search's limit of 2^64 load vectors")
                .with_help("use a coarser --grid, a lower --max-total or fewer machines")
        })?;
        let shifts = game.machines == 2 && game.techniques.uses(Technique::OfflineShifts);
        Ok(Self {
            game,
            meter,
            limits,
            shifts,
            caps,
            ranker,
            layers: (0..=game.max_total).map(|_| OnceLock::new()).collect(),
        })
    }

    #[inline]
    pub fn layer(&self, total: Amount) -> Result<&Layer, Stop> {
        self.layer_within(total, None)
    }

    #[inline]
    fn layer_within(&self, total: Amount, limits: Option<&Limits>) -> Result<&Layer, Stop> {
        fill(
            &self.layers[usize::from(total)],
            || Layer::new(self, total, limits),
            |layer| self.meter.add(layer.bytes()),
        )
    }

    pub fn link_bytes(&self) -> usize {
        self.layers.iter().filter_map(OnceLock::get).map(Layer::link_bytes).sum()
    }

    /// Frees the tables of links, which are built again when they are needed.
    pub fn drop_links(&mut self) {
        self.meter.change(self.link_bytes(), 0);
        for layer in self.layers.iter_mut().filter_map(OnceLock::get_mut) {
            layer.links.iter_mut().for_each(|links| drop(links.take()));
        }
    }

    #[inline]
    pub fn passage<'b>(&'b self, from: &'b Layer, item: ItemIndex) -> Result<Passage<'b>, Stop> {
        let kind = self.game.kind(item);
        let to = self.layer_within(from.total + kind.size, Some(&self.limits))?;
        let route = match from.links.get(usize::from(item)) {
            None => Route::Shift { stays: kind.fits(0), rises: kind.fits(1).then_some(kind.size.into()) },
            Some(links) => {
                Route::Table(fill(links, || Links::new(self, from, to, kind), |links| self.meter.add(links.bytes()))?)
            }
        };
        Ok(Passage { from, to, route })
    }

    /// The machine of each item in a schedule that ends at the vector `end`. `play` holds each item with the set
    /// before it.
    pub fn schedule(&self, play: &[(ItemIndex, Bits)], total: Amount, end: usize) -> Result<Vec<usize>, Stop> {
        let mut layer = self.layer(total)?;
        let mut loads = layer.loads(end).to_vec();
        let mut machines = vec![0; play.len()];
        for ((item, before), chosen) in play.iter().zip(&mut machines).rev() {
            let kind = self.game.kind(*item);
            layer = self.layer(layer.total - kind.size)?;
            let came_from = |&machine: &usize| {
                kind.fits(machine) && loads[machine] >= kind.size && {
                    let mut earlier = layer::Loads::from_slice(&loads);
                    earlier[machine] -= kind.size;
                    layer.index(self, &mut earlier).is_some_and(|index| bits::contains(before, index))
                }
            };
            *chosen = (0..loads.len()).find(came_from).expect("each vector of an image has a source");
            loads[*chosen] -= kind.size;
        }
        Ok(machines)
    }
}

impl Passage<'_> {
    /// The vectors that placing the item reaches from `set`.
    #[inline]
    pub fn image(&self, set: &[u64]) -> Bits {
        let mut image = bits::empty(self.to.all.len());
        match self.route {
            Route::Shift { stays, rises } => {
                stays.then(|| bits::unite(&mut image, set));
                rises.inspect(|size| bits::unite_raised(&mut image, set, *size));
                bits::intersect(&mut image, &self.to.all);
            }
            Route::Table(links) => links.forward.reach(&links.backward, set, &mut image),
        }
        image
    }

    /// Adds to `sources` every vector from which placing the item reaches `targets`.
    #[inline]
    pub fn add_preimage(&self, targets: &[u64], sources: &mut [u64]) {
        match self.route {
            Route::Shift { stays, rises } => {
                stays.then(|| bits::unite(sources, targets));
                rises.inspect(|size| bits::unite_lowered(sources, targets, *size));
                bits::intersect(sources, &self.from.all);
            }
            Route::Table(links) => links.backward.reach(&links.forward, targets, sources),
        }
    }

    /// A few members of `available` whose image holds `targets`, as the image of `available` does.
    pub fn sources(&self, targets: &[u32], available: &[u64]) -> Vectors {
        let mut chosen = Vectors::new();
        for &target in targets {
            let sources: SmallVec<[u32; 8]> = match self.route {
                Route::Shift { stays, rises } => stays
                    .then_some(target)
                    .into_iter()
                    .chain(rises.and_then(|size| target.checked_sub(size as u32)))
                    .collect(),
                Route::Table(links) => links.backward.of(target as usize),
            };
            if !sources.iter().any(|source| chosen.contains(source)) {
                let source = sources.iter().find(|source| bits::contains(available, **source as usize));
                chosen.push(*source.expect("each vector of an image has a source"));
            }
        }
        chosen
    }
}

/// The value of a cell, built on first use. A failure leaves the cell empty, for another try when there is room.
#[inline]
fn fill<T>(cell: &OnceLock<T>, build: impl FnOnce() -> Result<T, Stop>, stored: impl FnOnce(&T)) -> Result<&T, Stop> {
    if let Some(value) = cell.get() {
        return Ok(value);
    }
    let value = build()?;
    Ok(cell.get_or_init(|| {
        stored(&value);
        value
    }))
}
