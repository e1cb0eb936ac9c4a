//! What one picture of a room shows and the other lacks, leaving out what furniture only hides.

use crate::math::{ramp, share_of};
use crate::operations::review::Area;
use crate::operations::review::cells::{self, Side, product, seen};
use crate::operations::review::edges::Edge;
use crate::operations::review::lines::Line;
use crate::operations::review::region::Region;
use crate::operations::review::room::{Part, Room};
use crate::pixels::Plane;

/// Lines are gathered over about this many cells, a twentieth of the picture, to make one thing.
const THING: f32 = 3.0;

pub struct Difference<'a> {
    pub one: &'a Room,
    pub other: &'a Room,
    covered: &'a Plane<bool>,
    /// The other picture's steepest slope near each grid point.
    steepest: Plane,
    /// For each line of `one`, from 0 if it is there or hidden to 1 if it is gone.
    gone: Vec<f32>,
    /// 0 beside a window that both pictures show, where curtains come and go, and 1 far from any.
    curtainless: Plane,
}

impl<'a> Difference<'a> {
    pub fn new(one: &'a Room, other: &'a Room, covered: &'a Plane<bool>) -> Self {
        let steepest = other.sketch.slope.fold_around(2, f32::max);
        let windows = one.part(Part::Window).zip(other.part(Part::Window), f32::min);
        let curtainless =
            seen(&windows, Side::Left, 0.08).zip(&seen(&windows, Side::Right, 0.08), |a, b| 1.0 - a.max(b));
        let mut difference = Self { one, other, covered, steepest, gone: Vec::new(), curtainless };
        let standing = difference.standing();
        difference.gone = one.lines.iter().map(|line| difference.how_gone(line, &standing)).collect();
        difference
    }

    fn lacks(&self, edge: &Edge) -> bool {
        let faded = self.steepest[edge.point()] < 0.2 * edge.slope;
        self.covered[edge.point()] && (faded || !self.other.sketch.nearby.has(edge))
    }

    /// 1 in the cells where the other picture shows something that stands on the floor: it has a top, and
    /// the pictures differ from there all the way down.
    fn standing(&self) -> Plane {
        let [one, other] = [self.one, self.other].map(|room| {
            let ([red, blue], looks) = (room.looks.tints(), &room.looks);
            [looks.against_wall(&looks.level), red, blue, cells::mean(&room.busy).map(|busy| 0.1 * busy)]
        });
        let apart =
            one[0].like(|i| one.iter().zip(&other).map(|(a, b)| (a.values[i] - b.values[i]).abs()).sum::<f32>());
        let differs = apart
            .fold_around(1, f32::max)
            .zip(&cells::depths(&apart), |apart, depth| if depth > 0.7 { 1.0 } else { ramp(apart, 0.1, 0.25) });
        // Paint has no top edge; a sofa has.
        let is_new = |line: &Line| line.edges.iter().any(|edge| !self.one.sketch.nearby.has(edge));
        let tops = self.other.lines.iter().filter(|line| !line.upright && is_new(line));
        let tops = cells::gather(&apart, tops.map(|line| (line, ramp(line.slope, 1.0, 3.0))), f32::max);
        product([
            &cells::swept(&differs, Side::Below, f32::min),
            &seen(&tops.fold_around(1, f32::max), Side::Above, 0.025),
        ])
    }

    /// Furniture hides a line from below and seldom reaches eye level. So an upright is gone only
    /// if its head is, and a low line only if what covers it does not stand on the floor.
    fn how_gone(&self, line: &Line, standing: &Plane) -> f32 {
        let head = if line.upright { (line.edges.len() * 2).div_ceil(5) } else { line.edges.len() };
        let head = &line.edges[..head];
        let lacked = share_of(head.iter().map(|edge| self.lacks(edge)));
        let low = ramp(self.one.depth(if line.upright { line.top() } else { head[head.len() / 2].y }), 0.4, 0.56);
        let stands = standing[cells::cell_of(standing, &head[head.len() / 2])];
        ramp(lacked, 0.4, 0.8) * (1.0 - low * stands)
    }

    /// Adds up a weight for each point of each line that is gone, by cell.
    fn lines_gone(&self, weigh: impl Fn(&Line, &Edge) -> f32) -> Plane {
        let mut sums = self.one.cells().map(|_| 0.0);
        for (line, gone) in self.one.lines.iter().zip(&self.gone).filter(|&(_, &gone)| gone > 0.0) {
            for edge in line.edges.iter().filter(|edge| self.lacks(edge)) {
                let cell = cells::cell_of(&sums, edge);
                sums[cell] += gone * weigh(line, edge);
            }
        }
        sums
    }

    /// Uprights and other lines that are gone together, as a frame's are. 1 is a whole door or window.
    fn frames(&self, weigh: impl Fn(&Line, &Edge) -> f32) -> Plane {
        let [uprights, others] = [true, false].map(|upright| {
            self.lines_gone(|line, edge| if line.upright == upright { weigh(line, edge) } else { 0.0 }).blur(THING)
        });
        uprights.zip(&others, |uprights, others| (uprights * (others + 0.1 * uprights)).sqrt().sqrt())
    }

    /// Bold frames that left a surface with little on it.
    pub fn erased_frames(&self) -> Plane {
        self.frames(|line, edge| {
            let bare = ramp(self.steepest[edge.point()] / edge.slope, 0.6, 0.25)
                * ramp(self.other.busy[edge.point()], 3.0, 1.2);
            self.on_walls(edge) * boldness(line) * bare
        })
    }

    /// Frames, faint and small ones too, that left nothing at all.
    pub fn painted_out(&self) -> Plane {
        self.frames(|line, edge| self.left_nothing(line, edge)).map(|frame| frame.min(1.0))
    }

    fn left_nothing(&self, line: &Line, edge: &Edge) -> f32 {
        let bare =
            ramp(self.steepest[edge.point()] / edge.slope, 0.5, 0.2) * ramp(self.other.busy[edge.point()], 2.0, 0.8);
        let seen = ramp(line.length, 6.0, 20.0) * ramp(line.slope, 1.0, 3.0) * ramp(self.one.depth(edge.y), 0.8, 0.65);
        seen * bare * self.curtainless[cells::cell_of(&self.curtainless, edge)]
    }

    /// The whole frame that was painted out, given the part of it where the evidence is strongest.
    pub fn whole_frame(&self, part: Region) -> Area {
        let lines = self.lines_gone(|line, edge| self.left_nothing(line, edge));
        // Corners are often missing from a frame's lines.
        let joined = lines.fold_around(1, f32::max).map(|length| length > 1.0).components();
        let touching = joined.into_iter().filter(|patch| patch.iter().any(|&cell| part.contains(cell)));
        let frame = Region::bounding(touching.flatten().filter(|&cell| lines[cell] > 1.0));
        // The evidence is blurred past the frame, so it adds to the box only if little of the frame was found.
        let is_whole = 2 * frame.width() >= part.width() && 2 * frame.height() >= part.height();
        if is_whole { frame } else { Region::bounding(frame.points().chain(part.points())) }.area(&lines)
    }

    fn on_walls(&self, edge: &Edge) -> f32 {
        ramp(self.one.depth(edge.y), 0.75, 0.6)
    }

    /// The share of the upper junctions that the other picture lacks, beyond what it would match by luck.
    pub fn junctions(&self) -> f32 {
        // A picture with next to no junctions proves nothing either way.
        let (mut found, mut possible) = (20.0, 20.0);
        for line in &self.one.lines {
            let junction = self.one.junction(line);
            for edge in line.edges.iter().filter(|edge| junction > 0.0 && self.covered[edge.point()]) {
                let weight = junction * ramp(self.one.depth(edge.y), 0.6, 0.35);
                let lines = &self.other.sketch.nearby;
                found += weight * (f32::from(lines.has(edge)) - lines.chance(edge));
                possible += weight * (1.0 - lines.chance(edge));
            }
        }
        (1.0 - found / possible).clamp(0.0, 1.0)
    }

    /// Window that the other picture lacks, lines and all.
    pub fn windows(&self) -> Plane {
        let (here, there) = (self.one.part(Part::Window), self.other.part(Part::Window));
        let only_here = here.zip(&there.fold_around(1, f32::max), |here, there| (here - there).max(0.0));
        let all = cells::gather(here, self.one.lines.iter().map(|line| (line, boldness(line))), |a, b| a + b).blur(2.0);
        let share_gone = self
            .lines_gone(|line, edge| boldness(line) * self.on_walls(edge))
            .blur(2.0)
            .zip(&all, |gone, all| gone / (all + 0.2));
        let on_walls = cells::depths(here).map(|depth| ramp(depth, 0.65, 0.5));
        product([&only_here, &self.curtainless, &share_gone, &on_walls])
    }

    /// The logarithm of how much brighter `one` is than the other picture, each against its own walls.
    pub fn brighter(&self) -> Plane {
        let [here, there] = [self.one, self.other].map(|room| room.looks.against_wall(&room.looks.brightest));
        here.zip(&there, |here, there| here - there)
    }

    /// Where `one` is near white, and brighter than the other picture.
    pub fn daylight(&self) -> Plane {
        let brighter = self.brighter().map(|by| ramp(by, 0.0, 0.2));
        let white = self.one.looks.peak.map(|peak| ramp(peak, 225.0, 252.0));
        product([&brighter.fold_around(1, f32::max), &white.fold_around(1, f32::max)])
    }

    /// The cells with an upright that is gone on each side, and a head or a sill.
    pub fn inside_frames(&self) -> Plane {
        let rails = self.rails();
        let near_rail = seen(&rails, Side::Above, 0.06).zip(&seen(&rails, Side::Below, 0.06), f32::max);
        let uprights = self.uprights(|top, bottom| ramp(bottom - top, 0.06, 0.16));
        // The picture's own edge may cut a window off.
        let between = Plane::from_fn(uprights.width, uprights.height, |x, y| {
            if x == 0 || x == uprights.width - 1 { 1.0 } else { uprights[(x, y)] }
        });
        product([&flanked(&between, 0.06), &near_rail])
    }

    /// The cells under a lintel that is gone, between two jambs from above the furniture down to the floor.
    pub fn inside_doorways(&self) -> Plane {
        let jambs =
            self.uprights(|top, bottom| ramp(top, 0.48, 0.38) * ramp(bottom, 0.5, 0.62) * ramp(bottom - top, 0.1, 0.3));
        product([&flanked(&jambs, 0.03), &seen(&self.rails(), Side::Above, 0.04)])
    }

    /// `weigh` is given how far down the picture an upright's top and bottom lie.
    fn uprights(&self, weigh: impl Fn(f32, f32) -> f32) -> Plane {
        let depths = |line: &Line| weigh(self.one.depth(line.top()), self.one.depth(line.bottom()));
        self.boldest_gone(|line| if line.upright { depths(line) } else { 0.0 })
    }

    fn rails(&self) -> Plane {
        self.boldest_gone(|line| f32::from(!line.upright) * ramp(line.length, 15.0, 35.0))
    }

    fn boldest_gone(&self, weigh: impl Fn(&Line) -> f32) -> Plane {
        let lines = self.one.lines.iter().zip(&self.gone);
        cells::gather(self.one.cells(), lines.map(|(line, gone)| (line, gone * boldness(line) * weigh(line))), f32::max)
    }
}

fn flanked(uprights: &Plane, fade: f32) -> Plane {
    seen(uprights, Side::Left, fade).zip(&seen(uprights, Side::Right, fade), f32::min)
}

fn boldness(line: &Line) -> f32 {
    ramp(line.length, 10.0, 35.0) * ramp(line.slope, 1.0, 5.0)
}
