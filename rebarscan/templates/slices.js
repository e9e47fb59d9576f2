// The slices that the page was given, unpacked.
const data = JSON.parse(element("data").textContent);
function unpack(text, Kind) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return new Kind(bytes.buffer);
}
const radii = unpack(data.radius, Uint16Array);
const depths = unpack(data.depth, Uint8Array);
const colours = unpack(data.colours, Uint8Array);
const frames = unpack(data.frames, Float32Array);
const surroundings = unpack(data.surroundings, Float32Array);
const thinning = unpack(data.thinning, Float32Array);
for (const column of Object.values(data.values)) column.numbers = unpack(column.packed, Float32Array);
const stations = data.values.station_mm.numbers;
const LEFT_OUT = 255;

const radiusAt = (slice, angle) => radii[slice * data.angles + angle] * data.radiusStep || NaN;
const direction = (angle) => [Math.cos, Math.sin].map((f) => f((2 * Math.PI * angle) / data.angles));
const directions = Array.from({ length: data.angles }, (_, angle) => direction(angle));
