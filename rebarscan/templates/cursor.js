// The cursor on the profiles, and the slice that it points at.
(() => {
  const track = element("track");
  const [first, last] = data.span;
  const reach = 1.06 * 65535 * data.radiusStep;
  let shown = data.weakest;

  function path(radiusOf) {
    const corners = directions.map(([cos, sin], angle) => [cos * radiusOf(angle), -sin * radiusOf(angle)]);
    const known = corners.map(([x]) => !Number.isNaN(x));
    const steps = corners.map((corner, angle) => (known[angle] ? (known[angle - 1] ? "L" : "M") + corner.map((v) => v.toFixed(3)) : ""));
    return steps.join("") + (known.every(Boolean) ? "Z" : known[0] && known.at(-1) ? `L${corners[0]}` : "");
  }

  function show(slice) {
    shown = Math.min(Math.max(slice, 0), stations.length - 1);
    for (const [name, { numbers, decimals }] of Object.entries(data.values)) {
      const value = numbers[shown];
      element(name).textContent = Number.isNaN(value) ? "–" : Number(value.toFixed(decimals)).toFixed(decimals);
    }
    const own = depths.subarray(shown * data.angles, (shown + 1) * data.angles), counted = own.some((depth) => depth !== LEFT_OUT);
    const lost = (angle) => (depths[shown * data.angles + angle] / 254) * data.deepest * thinning[shown];
    element("status").textContent = data.status[shown];
    element("outline").setAttribute("d", path((angle) => radiusAt(shown, angle)));
    element("outline").setAttribute("fill", own.includes(LEFT_OUT) ? "none" : "#dbe9f4");
    element("original").setAttribute("fill", own.includes(LEFT_OUT) ? "none" : "#f4d48c");
    element("original").setAttribute("d", counted ? path((angle) => radiusAt(shown, angle) + lost(angle)) : "");
    element("cursor").style.left = `${(100 * (stations[shown] - first)) / (last - first)}%`;
    track.setAttribute("aria-valuenow", element("station_mm").textContent);
    bar.mark(shown);
  }

  function nearest(station) {
    return stations.reduce((best, own, slice) => (Math.abs(own - station) < Math.abs(stations[best] - station) ? slice : best), 0);
  }

  function follow(event) {
    const box = track.getBoundingClientRect();
    show(nearest(first + ((event.clientX - box.left) / box.width) * (last - first)));
  }

  track.addEventListener("pointermove", follow);
  track.addEventListener("pointerdown", follow);
  track.addEventListener("keydown", (event) => {
    const target = {
      ArrowLeft: shown - 1, ArrowDown: shown - 1, ArrowRight: shown + 1, ArrowUp: shown + 1,
      PageDown: nearest(stations[shown] - 10), PageUp: nearest(stations[shown] + 10), Home: 0, End: stations.length - 1,
    }[event.key];
    if (target === undefined) return;
    event.preventDefault();
    show(target);
  });

  const ruler = reach > 6 ? 5 : 1;
  element("outline").ownerSVGElement.setAttribute("viewBox", [-reach, -reach, 2 * reach, 2.2 * reach]);
  element("ruler").setAttribute("d", `M${-ruler / 2},${1.03 * reach}h${ruler}`);
  element("ruler-label").textContent = `${ruler} mm`;
  element("ruler-label").setAttribute("y", 1.15 * reach);
  element("ruler-label").setAttribute("font-size", reach / 10);
  show(shown);
})();
