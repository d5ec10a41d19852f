// The screen's inner loops, in AssemblyScript: plain JavaScript has no vector instructions. `npm run kernels` compiles
// them. They use no relaxed instruction, so every processor gets the same result.
//
// A tile has 16-bit levels. It is `stride` bytes wide, and has a border around the pixel that `tile` points to.

/** Stretches stored samples to 16 unsigned bits. */
export function widen(from: usize, bytes: i32, shift: i32, flip: i32): void {
  const sign = i16x8.splat(<i16>flip);
  for (let at = from; at < from + bytes; at += 16) v128.store(at, v128.xor(i16x8.shl(v128.load(at), shift), sign));
}

/** Repeats the outermost pixels, so that the edge of an image is no stroke. */
export function fillBorder(tile: usize, stride: i32, width: i32, height: i32): void {
  for (let y = 0; y < height; y++) {
    const row = tile + y * stride;
    v128.store(row - 16, v128.load16_splat(row));
    v128.store(row + 2 * width, v128.load16_splat(row + 2 * width - 2));
  }
  const last = tile + (height - 1) * stride - 16;
  for (let y = 1; y <= 2; y++) memory.copy(tile - 16 - y * stride, tile - 16, stride);
  for (let y = 1; y <= 6; y++) memory.copy(last + y * stride, last, stride);
}

/** Averages 2 x 2 pixels. It writes up to three past the end of a row. */
export function halve(tile: usize, stride: i32, width: i32, height: i32, to: usize): void {
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x += 4) {
      const at = tile + 2 * y * stride + 4 * x;
      const pairs = i32x4.extadd_pairwise_i16x8_u(i16x8.avgr_u(v128.load(at), v128.load(at + stride)));
      const means = i32x4.shr_u(pairs, 1);
      v128.store64_lane(to + 2 * (y * width + x), i16x8.narrow_i32x4_u(means, means), 0);
    }
  }
}

/** How far pixels are above, or below, both of their neighbours. */
function relief(level: v128, a: v128, b: v128): v128 {
  return v128.or(i16x8.sub_sat_u(level, i16x8.max_u(a, b)), i16x8.sub_sat_u(i16x8.min_u(a, b), level));
}

/** Minus one for each pixel that stands out by more than `faint` from two neighbours of one level. */
function onFlatGround(height: v128, a: v128, b: v128, faint: v128): v128 {
  return v128.and(i16x8.eq(a, b), i16x8.gt_u(height, faint));
}

/** Noise has equal neighbours now and then, but seldom this often in a cell. */
const LEAST_ON_FLAT: i16 = 4;

/**
 * Lists the cells of 4 x 4 pixels that hold a thin stroke, each as `y << 16 | x`, and gives their number. A stroke
 * stands out by `least`, or on a flat ground by `faint`.
 */
export function strokeCells(
  tile: usize,
  stride: i32,
  columns: i32,
  rows: i32,
  least: i32,
  faint: i32,
  cells: usize,
): i32 {
  const threshold = i16x8.splat(<i16>least);
  const lower = i16x8.splat(<i16>faint);
  let count = 0;
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < columns; x += 2) {
      let most = i16x8.splat(0);
      let flat = i16x8.splat(0);
      for (let row = 0, at = tile + 4 * y * stride + 8 * x; row < 4; row++, at += stride) {
        const level = v128.load(at);
        const left = v128.load(at - 4);
        const right = v128.load(at + 4);
        const up = v128.load(at - 2 * stride);
        const down = v128.load(at + 2 * stride);
        const across = relief(level, left, right);
        const along = relief(level, up, down);
        most = i16x8.max_u(most, i16x8.max_u(across, along));
        flat = i16x8.sub(flat, v128.or(onFlatGround(across, left, right, lower), onFlatGround(along, up, down, lower)));
      }
      flat = i16x8.add(flat, i64x2.shr_u(flat, 32));
      flat = v128.and(i16x8.add(flat, i64x2.shr_u(flat, 16)), i64x2.splat(0xffff));
      const over = v128.or(i16x8.sub_sat_u(most, threshold), i16x8.sub_sat_u(flat, i16x8.splat(LEAST_ON_FLAT - 1)));
      if (!v128.any_true(over)) continue;
      if (i64x2.extract_lane(over, 0) !== 0) store<i32>(cells + 4 * count++, (y << 16) | x);
      if (i64x2.extract_lane(over, 1) !== 0 && x + 1 < columns) store<i32>(cells + 4 * count++, (y << 16) | (x + 1));
    }
  }
  return count;
}

/** For each cell, 65 floats: the 8 x 8 pixels around it, whatever their level and contrast, and then that contrast. */
export function patches(tile: usize, stride: i32, cells: usize, count: i32, least: f32, to: usize): void {
  for (let index = 0; index < count; index++, to += 260) {
    const cell = load<i32>(cells + 4 * index);
    const corner = tile + (4 * (cell >> 16) - 2) * stride + 8 * (cell & 0xffff) - 4;
    let low = i16x8.splat(-1);
    let high = i16x8.splat(0);
    let sums = i32x4.splat(0);
    for (let row = 0; row < 8; row++) {
      const levels = v128.load(corner + row * stride);
      low = i16x8.min_u(low, levels);
      high = i16x8.max_u(high, levels);
      sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_u(levels));
    }
    const span = <f32>(highest(high) - (0xffff - highest(v128.not(low))));
    sums = i32x4.add(sums, i64x2.shr_u(sums, 32));
    const mean = f32x4.splat(<f32>(i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 2)) / 64);
    // The networks know no stroke below `least`, so one on a flat ground is shown to them as a plain one.
    const unit = span > least ? least : span / 4;
    const scale = f32x4.splat(4 / (span + unit));
    for (let half = 0; half < 16; half++) {
      const levels = f32x4.convert_i32x4_s(v128.load16x4_u(corner + (half >> 1) * stride + 8 * (half & 1)));
      v128.store(to + 16 * half, f32x4.mul(f32x4.sub(levels, mean), scale));
    }
    store<f32>(to + 256, (4 * span) / (span + 4 * unit) - 2);
  }
}

function highest(levels: v128): i32 {
  levels = i16x8.max_u(levels, i64x2.shr_u(levels, 32));
  levels = i16x8.max_u(levels, i32x4.shr_u(levels, 16));
  return max<i32>(i16x8.extract_lane_u(levels, 0), i16x8.extract_lane_u(levels, 4));
}

/** Writes each cell's number, from 1, at its place in a map that is `side` numbers wide. With `mask` 0, clears it. */
export function numberCells(cells: usize, count: i32, map: usize, side: i32, mask: i32): void {
  for (let index = 0; index < count; index++) {
    const cell = load<i32>(cells + 4 * index);
    store<i32>(map + 4 * ((cell >> 16) * side + (cell & 0xffff)), (index + 1) & mask);
  }
}

/** For each cell, the numbers of the nine that are `reach` apart around it. */
export function neighbours(cells: usize, count: i32, map: usize, side: i32, reach: i32, taps: usize): void {
  for (let index = 0; index < count; index++) {
    const cell = load<i32>(cells + 4 * index);
    for (let y = -1; y <= 1; y++, taps += 12) {
      const at = map + 4 * (((cell >> 16) + y * reach) * side + (cell & 0xffff));
      store<i32>(taps, load<i32>(at - 4 * reach));
      store<i32>(taps, load<i32>(at), 4);
      store<i32>(taps, load<i32>(at + 4 * reach), 8);
    }
  }
}

/**
 * One layer. Each of `count` outputs sums over `tapCount` inputs, whose numbers `taps` lists. Inputs and outputs are
 * numbered from 1, and input 0 is zeros. `weights` has, for each eight output channels, their biases and then their
 * weights. It works on four outputs at a time, so there must be taps and room for up to three more.
 */
export function convolve(
  from: usize,
  channels: i32,
  taps: usize,
  tapCount: i32,
  count: i32,
  weights: usize,
  outputs: i32,
  floor: f32,
  to: usize,
): void {
  const inputBytes = 4 * channels;
  const outputBytes = 4 * outputs;
  const tapBytes = 4 * tapCount;
  for (let index = 0; index < count; index += 4, taps += 4 * tapBytes) {
    let weight = weights;
    for (let block = 0; block < outputBytes; block += 32) {
      let a0 = v128.load(weight);
      let a1 = v128.load(weight, 16);
      let b0 = a0;
      let b1 = a1;
      let c0 = a0;
      let c1 = a1;
      let d0 = a0;
      let d1 = a1;
      weight += 32;
      for (let tap = taps; tap < taps + tapBytes; tap += 4) {
        let a = from + load<i32>(tap) * inputBytes;
        let b = from + load<i32>(tap + tapBytes) * inputBytes;
        let c = from + load<i32>(tap + 2 * tapBytes) * inputBytes;
        let d = from + load<i32>(tap + 3 * tapBytes) * inputBytes;
        const end = a + inputBytes;
        do {
          const w0 = v128.load(weight);
          const w1 = v128.load(weight, 16);
          let value = v128.load32_splat(a);
          a0 = f32x4.add(a0, f32x4.mul(value, w0));
          a1 = f32x4.add(a1, f32x4.mul(value, w1));
          value = v128.load32_splat(b);
          b0 = f32x4.add(b0, f32x4.mul(value, w0));
          b1 = f32x4.add(b1, f32x4.mul(value, w1));
          value = v128.load32_splat(c);
          c0 = f32x4.add(c0, f32x4.mul(value, w0));
          c1 = f32x4.add(c1, f32x4.mul(value, w1));
          value = v128.load32_splat(d);
          d0 = f32x4.add(d0, f32x4.mul(value, w0));
          d1 = f32x4.add(d1, f32x4.mul(value, w1));
          weight += 32;
          a += 4;
          b += 4;
          c += 4;
          d += 4;
        } while (a < end);
      }
      const at = to + (index + 1) * outputBytes + block;
      storeAbove(at, a0, a1, floor);
      storeAbove(at + outputBytes, b0, b1, floor);
      storeAbove(at + 2 * outputBytes, c0, c1, floor);
      storeAbove(at + 3 * outputBytes, d0, d1, floor);
    }
  }
  memory.fill(to, 0, outputBytes);
}

function storeAbove(at: usize, first: v128, second: v128, floor: f32): void {
  v128.store(at, f32x4.pmax(first, f32x4.splat(floor)));
  v128.store(at, f32x4.pmax(second, f32x4.splat(floor)), 16);
}
