// Read a channel, { start, step, values, wraps }, between its samples.

export const wrap180 = (degrees) => ((((degrees + 180) % 360) + 360) % 360) - 180;

// Null outside the channel, and in its gaps. A switch is `held` at its last sample.
export function valueAt(channel, time, held = false) {
  if (!channel) return null;
  const { start, step, values, wraps } = channel;
  const place = (time - start) / step;
  if (place < -1 || place > values.length) return null;
  const index = Math.min(Math.max(Math.floor(place), 0), values.length - 1);
  const [before, after] = [values[index], values[index + 1] ?? null];
  if (before === null || after === null || held || place < 0) return before;
  return before + (wraps ? wrap180(after - before) : after - before) * (place - index);
}

// Where an aircraft is, or null if that is not known.
export function placeAt(aircraft, time) {
  const [latitude, longitude, altitude] = ["latitude", "longitude", "altitude"].map((name) => valueAt(aircraft[name], time));
  return latitude === null || longitude === null || altitude === null ? null : { latitude, longitude, altitude };
}

// The same, with how it points.
export function poseAt(aircraft, time) {
  const place = placeAt(aircraft, time);
  const [heading, pitch, roll] = ["heading", "pitch", "roll"].map((name) => valueAt(aircraft[name], time) ?? 0);
  return place && { ...place, heading, pitch, roll };
}
