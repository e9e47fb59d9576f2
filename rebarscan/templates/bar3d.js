// The bar in 3D. It is drawn point by point with a depth buffer, so it needs no WebGL and prints.
const bar = (() => {
  const canvas = element("bar");
  const context = canvas.getContext("2d");
  const count = stations.length * data.angles;
  const points = new Float32Array(3 * count);
  const normals = new Float32Array(3 * count);
  const size = [0, 0, 0], middle = [0, 0, 0];
  let roll = -0.35, yaw = 0, marked = 0, waiting = false, picture, nearness, scale, screen;

  for (let slice = 0; slice < stations.length; slice++) {
    directions.forEach(([cos, sin], angle) => {
      for (let axis = 0, at = 9 * slice; axis < 3; axis++, at++) {
        const outward = cos * frames[at + 3] + sin * frames[at + 6];
        normals[3 * (slice * data.angles + angle) + axis] = outward;
        points[3 * (slice * data.angles + angle) + axis] = frames[at] + radiusAt(slice, angle) * outward;
      }
    });
  }
  for (let axis = 0; axis < 3; axis++) {
    let low = Infinity, high = -Infinity;
    for (let i = axis; i < points.length; i += 3) {
      if (points[i] < low) low = points[i];
      if (points[i] > high) high = points[i];
    }
    for (let i = axis; i < surroundings.length; i += 3) [low, high] = [Math.min(low, surroundings[i]), Math.max(high, surroundings[i])];
    [size[axis], middle[axis]] = [high - low, (high + low) / 2];
  }
  for (let i = 0; i < count; i++) {
    const angle = i % data.angles;
    const left = 3 * (i - angle + ((angle + 1) % data.angles)), right = 3 * (i - angle + ((angle || data.angles) - 1));
    const ahead = 3 * (i + data.angles), behind = 3 * (i - data.angles);
    if (behind < 0 || ahead >= points.length) continue;
    const ux = points[left] - points[right], uy = points[left + 1] - points[right + 1], uz = points[left + 2] - points[right + 2];
    const vx = points[ahead] - points[behind], vy = points[ahead + 1] - points[behind + 1], vz = points[ahead + 2] - points[behind + 2];
    const x = uy * vz - uz * vy, y = uz * vx - ux * vz, z = ux * vy - uy * vx;
    const length = Math.sqrt(x * x + y * y + z * z);
    if (!(length > 0)) continue;
    normals[3 * i] = x / length;
    normals[3 * i + 1] = y / length;
    normals[3 * i + 2] = z / length;
  }

  const girth = Math.hypot(size[1], size[2]);
  canvas.width = 1500;
  scale = Math.min((0.96 * canvas.width) / size[0], 520 / girth);
  canvas.height = Math.max(Math.ceil(1.06 * girth * scale), 120);

  function render() {
    const { width, height } = canvas;
    const [cr, sr, cy, sy] = [Math.cos(roll), Math.sin(roll), Math.cos(yaw), Math.sin(yaw)];
    picture = context.createImageData(width, height);
    nearness = new Float32Array(width * height).fill(-Infinity);
    screen = new Float32Array(3 * count);
    for (let i = 0; i < 3 * count; i += 3) {
      const x = points[i] - middle[0], y = points[i + 1] - middle[1], z = points[i + 2] - middle[2];
      const towards = y * sr + z * cr;
      screen[i] = width / 2 + scale * (x * cy + towards * sy);
      screen[i + 1] = height / 2 - scale * (y * cr - z * sr);
      screen[i + 2] = towards * cy - x * sy;
    }
    for (let i = 0; i < count - data.angles; i++) {
      const here = 3 * i, ahead = here + 3 * data.angles, beside = (i + 1) % data.angles ? here + 3 : here + 3 - 3 * data.angles;
      const left = Math.min(screen[here], screen[ahead], screen[beside]), right = Math.max(screen[here], screen[ahead], screen[beside]);
      const top = Math.min(screen[here + 1], screen[ahead + 1], screen[beside + 1]);
      const bottom = Math.max(screen[here + 1], screen[ahead + 1], screen[beside + 1]);
      if (Number.isNaN(left)) continue;
      const facing = (normals[here + 1] * sr + normals[here + 2] * cr) * cy - normals[here] * sy;
      const light = facing < -0.2 ? 0.35 : 0.45 + 0.53 * Math.abs(facing);
      for (let y = Math.max(top | 0, 0); y <= Math.min(bottom, height - 1); y++) {
        for (let x = Math.max(left | 0, 0); x <= Math.min(right, width - 1); x++) {
          const pixel = y * width + x;
          if (screen[here + 2] <= nearness[pixel]) continue;
          nearness[pixel] = screen[here + 2];
          for (let part = 0; part < 3; part++) picture.data[4 * pixel + part] = light * colours[4 * depths[i] + part];
          picture.data[4 * pixel + 3] = 255;
        }
      }
    }
    const dot = Math.ceil(Math.sqrt((size[0] * size[1]) / (surroundings.length + 1)) * scale * 2.6);
    for (let i = 0; i < surroundings.length; i += 3) {
      const x = surroundings[i] - middle[0], y = surroundings[i + 1] - middle[1], z = surroundings[i + 2] - middle[2];
      const towards = y * sr + z * cr, near = towards * cy - x * sy, shade = 175 + (70 * z) / size[2];
      const left = (width / 2 + scale * (x * cy + towards * sy) - dot / 2) | 0, top = (height / 2 - scale * (y * cr - z * sr) - dot / 2) | 0;
      for (let row = Math.max(top, 0); row < Math.min(top + dot, height); row++) {
        for (let pixel = row * width + Math.max(left, 0); pixel < row * width + Math.min(left + dot, width); pixel++) {
          if (near <= nearness[pixel]) continue;
          nearness[pixel] = near;
          picture.data.set([shade - 8, shade, shade + 8, 255], 4 * pixel);
        }
      }
    }
    mark(marked);
  }

  function mark(slice) {
    marked = slice;
    context.putImageData(picture, 0, 0);
    Object.assign(context, { strokeStyle: "#0072b2", lineWidth: 3 });
    context.beginPath();
    for (let angle = 0, i = 3 * slice * data.angles; angle < data.angles; angle++, i += 3) {
      const next = angle + 1 < data.angles ? i + 3 : 3 * slice * data.angles;
      if (Number.isNaN(screen[i] + screen[next])) continue;
      context.moveTo(screen[i], screen[i + 1]);
      context.lineTo(screen[next], screen[next + 1]);
    }
    context.stroke();
  }

  canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
  canvas.addEventListener("pointermove", (event) => {
    if (!event.buttons) return;
    [roll, yaw] = [roll + event.movementY / 60, yaw + event.movementX / 400];
    if (!waiting) requestAnimationFrame(() => { waiting = false; render(); });
    waiting = true;
  });
  element("scale").getContext("2d").putImageData(new ImageData(new Uint8ClampedArray(colours.buffer), 256, 1), 0, 0);
  render();
  return { mark };
})();
