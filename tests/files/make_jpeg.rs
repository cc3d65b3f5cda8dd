//! A small JPEG writer, whose blocks each have a mean and at most one other coefficient.

/// What every coefficient is multiplied by, so that a mean of n makes samples of 128 + n.
const QUANTIZER: u8 = 8;

#[derive(Clone)]
pub struct Jpeg {
    pub width: usize,
    pub height: usize,
    /// Each component's blocks across and down in a unit.
    pub sampling: Vec<[usize; 2]>,
    pub names: Vec<u8>,
    pub scans: Vec<Scan>,
    pub restart_interval: usize,
    /// Whether the blocks have a second coefficient.
    pub textured: bool,
}

#[derive(Clone)]
pub struct Scan {
    pub components: Vec<usize>,
    /// The first and last coefficient.
    pub band: [u8; 2],
    /// The low bits left open before and after.
    pub bits: [u8; 2],
}

pub fn sequential(components: &[usize]) -> Scan {
    Scan { components: components.into(), band: [0, 63], bits: [0, 0] }
}

/// Scans for three components that give every coefficient in two steps.
pub fn progressive() -> Vec<Scan> {
    let step = |bits| {
        let detail = (0..3).map(move |one| Scan { components: vec![one], band: [1, 63], bits });
        [Scan { components: vec![0, 1, 2], band: [0, 0], bits }].into_iter().chain(detail)
    };
    step([0, 1]).chain(step([1, 0])).collect()
}

pub fn segment(marker: u8, data: &[u8]) -> Vec<u8> {
    [&[0xff, marker][..], &(data.len() as u16 + 2).to_be_bytes(), data].concat()
}

/// The mean of a component's block, less 128.
pub fn mean(component: usize, x: usize, y: usize) -> i32 {
    ((component * 29 + x * 17 + y * 43) % 81) as i32 - 40
}

/// Bits, high ones first.
#[derive(Default)]
pub struct Bits(Vec<bool>);

impl Bits {
    pub fn put(&mut self, value: i32, count: u32) {
        self.0.extend((0..count).rev().map(|bit| value >> bit & 1 == 1));
    }

    /// A symbol of `len` bits with the size of a number in its low four, and that number.
    fn put_number(&mut self, zeros: i32, len: u32, value: i32) {
        let size = 32 - value.abs().leading_zeros();
        self.put(zeros << 4 | size as i32, len);
        self.put(value - i32::from(value < 0), size);
    }

    pub fn bytes(&self, padding: bool) -> impl Iterator<Item = u8> {
        self.0.chunks(8).map(move |bits| {
            (0..8).fold(0, |byte, at| byte << 1 | u8::from(*bits.get(at).unwrap_or(&padding)))
        })
    }
}

impl Jpeg {
    pub fn new(width: usize, height: usize, sampling: &[[usize; 2]]) -> Self {
        let all: Vec<_> = (0..sampling.len()).collect();
        let (names, scans) = ((1..=all.len() as u8).collect(), vec![sequential(&all)]);
        let sampling = sampling.into();
        Self { width, height, sampling, names, scans, restart_interval: 0, textured: false }
    }

    /// The quantizer, and Huffman codes in which each symbol stands for itself.
    pub fn tables() -> Vec<u8> {
        let code = |slot: u8, len: usize, symbols: u8| {
            let mut counts = [0; 17];
            (counts[0], counts[len]) = (slot, symbols);
            segment(0xc4, &counts.into_iter().chain(0..symbols).collect::<Vec<_>>())
        };
        let quantizer = segment(0xdb, &[&[0][..], &[QUANTIZER; 64]].concat());
        [quantizer, code(0x00, 4, 12), code(0x10, 8, 255)].concat()
    }

    pub fn file(&self) -> Vec<u8> {
        self.after(&Self::tables())
    }

    /// The file with these segments before the frame header.
    pub fn after(&self, segments: &[u8]) -> Vec<u8> {
        let mut frame = vec![8];
        frame
            .extend([self.height, self.width].iter().flat_map(|&side| (side as u16).to_be_bytes()));
        frame.push(self.names.len() as u8);
        for (&name, [across, down]) in self.names.iter().zip(&self.sampling) {
            frame.extend([name, (across << 4 | down) as u8, 0]);
        }
        let kind = if self.scans[0].band == [0, 63] { 0xc0 } else { 0xc2 };
        let restarts = segment(0xdd, &(self.restart_interval as u16).to_be_bytes());
        let scans: Vec<u8> = self.scans.iter().flat_map(|scan| self.scan(scan)).collect();
        [&[0xff, 0xd8], segments, &segment(kind, &frame), &restarts, &scans, &[0xff, 0xd9]].concat()
    }

    /// The pixels across and down that one sample of a component covers.
    pub fn scale(&self, component: usize) -> [usize; 2] {
        let largest = |axis: usize| self.sampling.iter().map(|own| own[axis]).max().unwrap();
        [0, 1].map(|axis| largest(axis) / self.sampling[component][axis])
    }

    fn scan(&self, scan: &Scan) -> Vec<u8> {
        let mut header = vec![scan.components.len() as u8];
        header.extend(scan.components.iter().flat_map(|&component| [self.names[component], 0]));
        header.extend([scan.band[0], scan.band[1], scan.bits[0] << 4 | scan.bits[1]]);
        let mut stored = segment(0xda, &header);
        let units = self.units(&scan.components);
        let per_interval =
            if self.restart_interval == 0 { usize::MAX } else { self.restart_interval };
        for (nth, interval) in units.chunks(per_interval).enumerate() {
            stored
                .extend(nth.checked_sub(1).iter().flat_map(|last| [0xff, 0xd0 + *last as u8 % 8]));
            let (mut bits, mut predictions) = (Bits::default(), [0; 4]);
            for &place in interval.iter().flatten() {
                self.block(place, scan, &mut predictions[place[0]], &mut bits);
            }
            let stuffed = |byte| [byte, 0].into_iter().take(if byte == 0xff { 2 } else { 1 });
            stored.extend(bits.bytes(true).flat_map(stuffed));
        }
        stored
    }

    /// For each unit of a scan, the component, column and row of its blocks.
    fn units(&self, components: &[usize]) -> Vec<Vec<[usize; 3]>> {
        let blocks = |one: usize| if components.len() == 1 { [1, 1] } else { self.sampling[one] };
        let side = |axis: usize| 8 * self.scale(components[0])[axis] * blocks(components[0])[axis];
        let (across, down) = (self.width.div_ceil(side(0)), self.height.div_ceil(side(1)));
        let unit = |nth: usize| {
            let of_component = |&one: &usize| {
                let [wide, high] = blocks(one);
                let (left, top) = (nth % across * wide, nth / across * high);
                (0..wide * high).map(move |at| [one, left + at % wide, top + at / wide])
            };
            components.iter().flat_map(of_component).collect()
        };
        (0..across * down).map(unit).collect()
    }

    fn block(
        &self,
        [component, x, y]: [usize; 3],
        scan: &Scan,
        prediction: &mut i32,
        bits: &mut Bits,
    ) {
        const END_OF_BLOCK: i32 = 0;
        let ([first, last], [before, after]) = (scan.band, scan.bits);
        let mean = mean(component, x, y) >> after;
        match (first, before) {
            (0, 0) => bits.put_number(0, 4, mean - std::mem::replace(prediction, mean)),
            (0, _) => bits.put(mean, 1),
            _ => {}
        }
        if last == 0 {
            return;
        }
        let zeros = (x + 3 * y + 5 * component) as i32 % 16;
        let wave =
            i32::from(self.textured) * ((5 * x + y + component) as i32 % 13 - 6) / (1 << after);
        let is_known = before > 0 && wave.abs() > 1;
        if wave != 0 && !is_known {
            bits.put_number(zeros, 8, wave);
        }
        bits.put(END_OF_BLOCK, 8);
        bits.put(wave, is_known.into());
    }
}
