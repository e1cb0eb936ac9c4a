//! What one picture of a room shows and the other lacks, leaving out what furniture only hides.

use crate::math::{ramp_over, share_of};
use crate::operations::review::Area;
use crate::operations::review::lines::{Edge, Line};
use crate::operations::review::region::Region;
use crate::operations::review::room::cells::{self, Side, fading_max, product};
use crate::operations::review::room::{Part, Room};
use crate::pixels::Plane;

/// Grid points within which the other picture's strongest edge is taken for the same one.
const MATCH_RADIUS: usize = 2;
/// An edge with less than this share of its strength left is lacking, even if a line still runs there.
const FADED: f32 = 0.2;
/// What the chance of a curtain loses with each cell from a window. Less excuses more of the wall.
const CURTAIN_FADE: f32 = 0.08;
/// The lengths, in grid points, and the strengths over which a line comes to count as a frame's.
const FRAME_LINE: [[f32; 2]; 2] = [[10.0, 35.0], [1.0, 5.0]];
/// Shares of the height over which a line comes to count as on the walls, and not on the floor.
const ON_WALLS: [f32; 2] = [0.75, 0.6];
/// Sigma, in cells, over which evidence is pooled. More favours large openings over small ones and specks.
pub const POOL: f32 = 2.0;

pub struct Difference<'a> {
    pub one: &'a Room,
    pub other: &'a Room,
    covered: &'a Plane<bool>,
    /// The other picture's strongest edge near each grid point.
    strongest: Plane,
    /// For each line of `one`, from 0 if it is there or hidden to 1 if it is gone.
    gone: Vec<f32>,
    /// 0 beside a window that both pictures show, where curtains come and go, and 1 far from any.
    curtainless: Plane,
}

impl<'a> Difference<'a> {
    pub fn new(one: &'a Room, other: &'a Room, covered: &'a Plane<bool>) -> Self {
        let strongest = other.edge_map.strength.fold_around(MATCH_RADIUS, f32::max);
        let windows = one.part(Part::Window).zip(other.part(Part::Window), f32::min);
        let [left, right] = [Side::Left, Side::Right].map(|side| fading_max(&windows, side, CURTAIN_FADE));
        let curtainless = left.zip(&right, |left, right| 1.0 - left.max(right));
        let mut difference = Self { one, other, covered, strongest, gone: Vec::new(), curtainless };
        let occluders = difference.occluders();
        difference.gone = one.lines.iter().map(|line| difference.how_gone(line, &occluders)).collect();
        difference
    }

    fn lacks(&self, edge: &Edge) -> bool {
        let faded = self.strongest[edge.point()] < FADED * edge.strength;
        self.covered[edge.point()] && (faded || !self.other.edge_map.nearby.has(edge))
    }

    /// 1 in the cells where the other picture shows something that stands on the floor: it has a top, and
    /// the pictures differ from there all the way down.
    fn occluders(&self) -> Plane {
        /// What busyness counts for beside the logarithms of light and tint, and the sums over which cells differ.
        const TEXTURE: f32 = 0.1;
        const DIFFERS: [f32; 2] = [0.1, 0.25];
        /// Below this share of the height, whatever there is stands on the floor.
        const FLOOR: f32 = 0.7;
        /// Strengths over which a line comes to count as a top, and what that loses with each cell below it.
        const TOP_STRENGTH: [f32; 2] = [1.0, 3.0];
        const TOP_FADE: f32 = 0.025;
        let [one, other] = [self.one, self.other].map(|room| {
            let ([red, blue], appearance) = (room.appearance.tints(), &room.appearance);
            [appearance.against_wall(&appearance.level), red, blue, cells::mean(&room.busy).map(|busy| TEXTURE * busy)]
        });
        let apart =
            one[0].like(|i| one.iter().zip(&other).map(|(a, b)| (a.values[i] - b.values[i]).abs()).sum::<f32>());
        let differs = |apart, y| if y > FLOOR { 1.0 } else { ramp_over(apart, DIFFERS) };
        let differs = apart.fold_around(1, f32::max).zip(&cells::relative_ys(&apart), differs);
        // Paint has no top edge; a sofa has.
        let is_new = |line: &Line| line.edges.iter().any(|edge| !self.one.edge_map.nearby.has(edge));
        let tops = self.other.lines.iter().filter(|line| !line.upright && is_new(line));
        let tops = cells::gather(&apart, tops.map(|line| (line, ramp_over(line.strength, TOP_STRENGTH))), f32::max);
        let under_top = fading_max(&tops.fold_around(1, f32::max), Side::Above, TOP_FADE);
        product([&cells::scan(&differs, Side::Below, f32::min), &under_top])
    }

    /// Furniture hides a line from below and seldom reaches eye level. So an upright is gone only
    /// if its head is, and a low line only if what covers it does not stand on the floor.
    fn how_gone(&self, line: &Line, occluders: &Plane) -> f32 {
        /// The fifths of an upright that are its head, and the shares of a head lacking over which the line is gone.
        const HEAD: usize = 2;
        const GONE: [f32; 2] = [0.4, 0.8];
        /// Shares of the height over which a line comes within furniture's reach.
        const LOW: [f32; 2] = [0.4, 0.56];
        let head = if line.upright { (line.edges.len() * HEAD).div_ceil(5) } else { line.edges.len() };
        let head = &line.edges[..head];
        let lacked = share_of(head.iter().map(|edge| self.lacks(edge)));
        let middle = &head[head.len() / 2];
        let low = ramp_over(self.one.relative_y(if line.upright { line.top() } else { middle.y }), LOW);
        ramp_over(lacked, GONE) * (1.0 - low * occluders[cells::cell_of(occluders, middle)])
    }

    /// Adds up a weight for each point of each line that is gone, by cell.
    fn lines_gone(&self, weight_of: impl Fn(&Line, &Edge) -> f32) -> Plane {
        let mut sums = self.one.cells().map(|_| 0.0);
        for (line, gone) in self.one.lines.iter().zip(&self.gone).filter(|&(_, &gone)| gone > 0.0) {
            for edge in line.edges.iter().filter(|edge| self.lacks(edge)) {
                let cell = cells::cell_of(&sums, edge);
                sums[cell] += gone * weight_of(line, edge);
            }
        }
        sums
    }

    /// Uprights and other lines that are gone together, as a frame's are. 1 is a whole door or window.
    fn frames(&self, weight_of: impl Fn(&Line, &Edge) -> f32) -> Plane {
        /// Sigma, in cells, over which lines make one thing: about a twentieth of the picture.
        const THING: f32 = 3.0;
        /// The share of the uprights that stands in for a head or a sill. More, and a lone upright is a frame.
        const LONE: f32 = 0.1;
        let [uprights, others] = [true, false].map(|upright| {
            self.lines_gone(|line, edge| if line.upright == upright { weight_of(line, edge) } else { 0.0 }).blur(THING)
        });
        uprights.zip(&others, |uprights, others| (uprights * (others + LONE * uprights)).sqrt().sqrt())
    }

    /// How bare the other picture is at an edge, by ramps over the share of its strength left and over the busyness.
    #[inline(always)]
    fn bareness(&self, edge: &Edge, [left, busy]: [[f32; 2]; 2]) -> f32 {
        let at = edge.point();
        ramp_over(self.strongest[at] / edge.strength, left) * ramp_over(self.other.busy[at], busy)
    }

    /// Strong frames that left a surface with little on it.
    pub fn erased_frames(&self) -> Plane {
        /// The bareness of a surface that may still have a finish, such as tiles.
        const LITTLE: [[f32; 2]; 2] = [[0.6, 0.25], [3.0, 1.2]];
        self.frames(|line, edge| self.on_walls(edge) * line.salience(FRAME_LINE) * self.bareness(edge, LITTLE))
    }

    /// Frames, faint and small ones too, that left nothing at all.
    pub fn painted_out(&self) -> Plane {
        self.frames(|line, edge| self.left_nothing(line, edge)).map(|frame| frame.min(1.0))
    }

    fn left_nothing(&self, line: &Line, edge: &Edge) -> f32 {
        /// The lengths and strengths, and the shares of the height, over which even a slight line comes to count.
        const SLIGHT_LINE: [[f32; 2]; 2] = [[6.0, 20.0], [1.0, 3.0]];
        const ABOVE_FLOOR: [f32; 2] = [0.8, 0.65];
        /// The bareness of plain plaster.
        const NOTHING: [[f32; 2]; 2] = [[0.5, 0.2], [2.0, 0.8]];
        let visible = line.salience(SLIGHT_LINE) * ramp_over(self.one.relative_y(edge.y), ABOVE_FLOOR);
        visible * self.bareness(edge, NOTHING) * self.curtainless[cells::cell_of(&self.curtainless, edge)]
    }

    /// The whole frame that was painted out, given the part of it where the evidence is strongest.
    pub fn whole_frame(&self, part: Region) -> Area {
        /// Points of lost line from which a cell is part of the frame. Fewer, and stray lines stretch the box.
        const SOME: f32 = 1.0;
        let lines = self.lines_gone(|line, edge| self.left_nothing(line, edge));
        // Corners are often missing from a frame's lines.
        let joined = lines.fold_around(1, f32::max).map(|length| length > SOME).components();
        let touching = joined.into_iter().filter(|patch| patch.iter().any(|&cell| part.contains(cell)));
        let frame = Region::bounding(touching.flatten().filter(|&cell| lines[cell] > SOME));
        // The evidence is blurred past the frame, so it adds to the box only if little of the frame was found.
        let is_whole = 2 * frame.width() >= part.width() && 2 * frame.height() >= part.height();
        if is_whole { frame } else { Region::bounding(frame.points().chain(part.points())) }.area(&lines)
    }

    fn on_walls(&self, edge: &Edge) -> f32 {
        ramp_over(self.one.relative_y(edge.y), ON_WALLS)
    }

    /// The share of the upper junctions that the other picture lacks, beyond what it would match by luck.
    pub fn junctions(&self) -> f32 {
        /// Line points that count as found to begin with: a picture with next to no junctions proves nothing.
        const PRIOR: f32 = 20.0;
        /// Shares of the height over which a junction comes to be out of furniture's reach.
        const UPPER: [f32; 2] = [0.6, 0.35];
        let (mut found, mut possible) = (PRIOR, PRIOR);
        for line in &self.one.lines {
            let junction = self.one.junction(line);
            for edge in line.edges.iter().filter(|edge| junction > 0.0 && self.covered[edge.point()]) {
                let weight = junction * ramp_over(self.one.relative_y(edge.y), UPPER);
                let lines = &self.other.edge_map.nearby;
                found += weight * (f32::from(lines.has(edge)) - lines.chance(edge));
                possible += weight * (1.0 - lines.chance(edge));
            }
        }
        (1.0 - found / possible).clamp(0.0, 1.0)
    }

    /// Window that the other picture lacks, lines and all.
    pub fn windows(&self) -> Plane {
        /// Line points to a cell that count as kept to begin with, so that a stray line is not a whole window.
        const PRIOR: f32 = 0.2;
        /// Shares of the height over which a window comes to count. Lower down, furniture hides it.
        const UPPER: [f32; 2] = [0.65, 0.5];
        let (here, there) = (self.one.part(Part::Window), self.other.part(Part::Window));
        let only_here = here.zip(&there.fold_around(1, f32::max), |here, there| (here - there).max(0.0));
        let lines = self.one.lines.iter().map(|line| (line, line.salience(FRAME_LINE)));
        let all = cells::gather(here, lines, |a, b| a + b).blur(POOL);
        let gone = self.lines_gone(|line, edge| line.salience(FRAME_LINE) * self.on_walls(edge)).blur(POOL);
        let share_gone = gone.zip(&all, |gone, all| gone / (all + PRIOR));
        let on_walls = cells::vertical_ramp(here, UPPER);
        product([&only_here, &self.curtainless, &share_gone, &on_walls])
    }

    /// The logarithm of how much brighter `one` is than the other picture, each against its own walls.
    pub fn brighter(&self) -> Plane {
        let [here, there] = [self.one, self.other].map(|room| room.appearance.against_wall(&room.appearance.brightest));
        here.zip(&there, |here, there| here - there)
    }

    /// Where `one` is near white, and brighter than the other picture.
    pub fn daylight(&self) -> Plane {
        /// Logarithms of the ratio, and levels, over which a cell comes to count. Lower, and white paint does too.
        const BRIGHTER: [f32; 2] = [0.0, 0.2];
        const WHITE: [f32; 2] = [225.0, 252.0];
        let brighter = self.brighter().map(|by| ramp_over(by, BRIGHTER));
        let white = self.one.appearance.peak.map(|peak| ramp_over(peak, WHITE));
        product([&brighter.fold_around(1, f32::max), &white.fold_around(1, f32::max)])
    }

    /// The cells with an upright that is gone on each side, and a head or a sill.
    pub fn inside_frames(&self) -> Plane {
        /// What a side of a frame loses with each cell of distance. Less allows wider frames, and chance ones.
        const FADE: f32 = 0.06;
        /// Shares of the height over which an upright comes to be tall enough for a window's.
        const TALL: [f32; 2] = [0.06, 0.16];
        let rails = self.rails();
        let near_rail = fading_max(&rails, Side::Above, FADE).zip(&fading_max(&rails, Side::Below, FADE), f32::max);
        let uprights = self.uprights(|top, bottom| ramp_over(bottom - top, TALL));
        // The picture's own edge may cut a window off.
        let between = Plane::from_fn(uprights.width, uprights.height, |x, y| {
            if x == 0 || x == uprights.width - 1 { 1.0 } else { uprights[(x, y)] }
        });
        product([&flanked(&between, FADE), &near_rail])
    }

    /// The cells under a lintel that is gone, between two jambs from above the furniture down to the floor.
    pub fn inside_doorways(&self) -> Plane {
        /// Shares of the height over which a jamb's top comes to be high enough, its bottom low, and its length long.
        const JAMB: [[f32; 2]; 3] = [[0.48, 0.38], [0.5, 0.62], [0.1, 0.3]];
        /// What a jamb, and the lintel, lose with each cell of distance. Less allows larger doorways.
        const FADE: [f32; 2] = [0.03, 0.04];
        let [high, low, long] = JAMB;
        let jamb = |top, bottom| ramp_over(top, high) * ramp_over(bottom, low) * ramp_over(bottom - top, long);
        product([&flanked(&self.uprights(jamb), FADE[0]), &fading_max(&self.rails(), Side::Above, FADE[1])])
    }

    /// `weight_of` is given how far down the picture an upright's top and bottom lie.
    fn uprights(&self, weight_of: impl Fn(f32, f32) -> f32) -> Plane {
        let by_ends = |line: &Line| weight_of(self.one.relative_y(line.top()), self.one.relative_y(line.bottom()));
        self.strongest_gone(|line| if line.upright { by_ends(line) } else { 0.0 })
    }

    fn rails(&self) -> Plane {
        /// Lengths, in grid points, over which a line comes to count as a head or a sill.
        const LONG: [f32; 2] = [15.0, 35.0];
        self.strongest_gone(|line| f32::from(!line.upright) * ramp_over(line.length, LONG))
    }

    fn strongest_gone(&self, weight_of: impl Fn(&Line) -> f32) -> Plane {
        let lines = self.one.lines.iter().zip(&self.gone);
        let weighted = lines.map(|(line, gone)| (line, gone * line.salience(FRAME_LINE) * weight_of(line)));
        cells::gather(self.one.cells(), weighted, f32::max)
    }
}

fn flanked(uprights: &Plane, fade: f32) -> Plane {
    fading_max(uprights, Side::Left, fade).zip(&fading_max(uprights, Side::Right, fade), f32::min)
}
