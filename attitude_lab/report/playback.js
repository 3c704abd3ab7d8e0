// Draws `film` (see playback.py) on a plain canvas, which prints, and needs no graphics driver.
(() => {
  const [canvas, button, slider, output] = ["canvas", "button", "input", "output"].map(
    (tag) => document.querySelector("#playback " + tag));
  const pen = canvas.getContext("2d");
  const poses = new Int16Array(Uint8Array.from(atob(film.poses), (c) => c.charCodeAt(0)).buffer);
  const SECONDS = 15; // for a whole playback
  const camera = { azimuth: Math.atan2(film.viewpoint[1], film.viewpoint[0]), elevation: Math.asin(film.viewpoint[2]), distance: 7 };
  let playing = false;

  const add = (a, b) => a.map((x, i) => x + b[i]);
  const times = (a, k) => a.map((x) => x * k);
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
  const rotate = ([w, ...v], a) => add(a, times(add(times(cross(v, a), w), cross(v, cross(v, a))), 2));

  // The faces of a solid of revolution about z, from its outline as pairs of radius and height.
  function lathe(outline, sides, phase = 0) {
    const at = ([r, z], k) => [r * Math.cos(2 * Math.PI * (k + phase) / sides), r * Math.sin(2 * Math.PI * (k + phase) / sides), z];
    const around = [...Array(sides).keys()];
    const walls = outline.slice(1).flatMap((top, i) =>
      around.map((k) => [at(outline[i], k), at(outline[i], k + 1), at(top, k + 1), at(top, k)]));
    return [...walls, around.map((k) => at(outline[0], -k)), around.map((k) => at(outline.at(-1), k))];
  }

  // A long part is cut into lengths, so that each can be sorted by its own depth.
  const rod = (radius, from, to, parts) => [...Array(parts + 1).keys()].map((i) => [radius, from + (to - from) * i / parts]);
  const SOLIDS = {
    box: ([x, y, z]) => lathe(rod(Math.SQRT1_2, -0.5, 0.5, 1), 4, 0.5).map((face) => face.map((p) => [p[0] * x, p[1] * y, p[2] * z])),
    cylinder: ([width, , height]) => lathe(rod(width / 2, -height / 2, height / 2, height > width ? 6 : 1), height > width ? 8 : 28),
    arrow: ([width, , length]) => {
      const neck = Math.max(length - 4 * width, length / 2);
      return lathe([...rod(width / 2, 0, neck, 12), [1.3 * width, neck], [0, length]], 10);
    },
  };

  function draw() {
    const frame = slider.valueAsNumber, [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    const { azimuth, elevation, distance } = camera;
    const toward = [Math.cos(elevation) * Math.cos(azimuth), Math.cos(elevation) * Math.sin(azimuth), Math.sin(elevation)];
    const right = [-Math.sin(azimuth), Math.cos(azimuth), 0], up = cross(toward, right);
    const light = add(times(toward, 0.75), add(times(up, 0.6), times(right, -0.28)));
    const project = (p) => {
      const scale = 0.375 * Math.min(width, height) * distance / (distance - dot(p, toward));
      return [width / 2 + scale * dot(p, right), height / 2 - scale * dot(p, up)];
    };
    const faces = [], labels = [];
    film.shapes.forEach((shape, i) => {
      const start = 10 * (frame * film.shapes.length + i);
      const pose = Array.from(poses.subarray(start, start + 10), (n) => n / film.scale);
      const size = pose.slice(7), place = (p) => add(pose.slice(0, 3), rotate(pose.slice(3, 7), p));
      if (size[2] < 0.01) return;
      for (const corners of SOLIDS[shape.kind](size).map((face) => face.map(place))) {
        const normal = cross(add(corners[2], times(corners[0], -1)), add(corners.at(-1), times(corners[1], -1)));
        const centre = times(corners.reduce(add), 1 / corners.length);
        const facing = dot(normal, add(times(toward, distance), times(centre, -1))) > 0;
        const shade = 0.68 + 0.32 * dot(normal, light) / (Math.hypot(...normal) || 1);
        // The see-through body has its far walls behind everything, and its near ones in front.
        const depth = shape.kind === "box" ? (facing ? 9 : -9) : dot(centre, toward);
        if (facing || shape.kind === "box") faces.push({ corners, depth, shade, shape });
      }
      if (shape.label) labels.push([shape, place(shape.kind === "arrow" ? [0, 0, size[2] + 0.07] : [0, 0, 0])]);
    });
    faces.sort((a, b) => a.depth - b.depth).forEach((face) => paint(face, project));
    labels.forEach(([shape, point]) => write(shape.label, shape.colour, project(point)));
    [[1, 0, 0], [0, 1, 0], [0, 0, 1]].forEach((axis, i) => {
      const tip = (length) => [48 + length * dot(axis, right), height - 50 - length * dot(axis, up)];
      pen.strokeStyle = "#57606a";
      pen.stroke(new Path2D(`M ${tip(0)} L ${tip(26)}`));
      write("XYZ"[i], "#57606a", tip(35));
    });
    write("inertial", "#57606a", [48, height - 13]);
    output.textContent = film.captions[frame];
    moveCursors();
  }

  function paint({ corners, depth, shade, shape }, project) {
    const outline = new Path2D(`M ${corners.map(project).join(" L ")} Z`), glass = shape.kind === "box";
    const rgb = [1, 3, 5].map((i) => parseInt(shape.colour.slice(i, i + 2), 16) * shade);
    pen.fillStyle = `rgba(${rgb}, ${glass ? (depth > 0 ? 0.05 : 0.2) : 1})`;
    pen.strokeStyle = glass ? `rgba(60, 70, 85, ${depth > 0 ? 0.7 : 0.2})` : pen.fillStyle;
    pen.lineWidth = glass ? 1 : 0.6;
    pen.lineJoin = "round";
    pen.fill(outline);
    pen.stroke(outline);
  }

  function write(text, colour, [x, y]) {
    pen.save();
    Object.assign(pen, { font: "600 13px system-ui, sans-serif", textAlign: "center", textBaseline: "middle",
                         lineWidth: 4, strokeStyle: "#f6f8fa", fillStyle: colour });
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
    pen.restore();
  }

  // A line on every plot marks the time that is shown.
  function moveCursors() {
    for (const plot of plots.filter(timed)) {
      const cursor = plot.querySelector(".cursor") ?? plot.appendChild(Object.assign(document.createElement("div"), { className: "cursor" }));
      const area = plot.querySelector(".nsewdrag"), [from, to] = plot.layout.xaxis.range ?? [];
      const share = (film.times[slider.valueAsNumber] - from) / (to - from);
      cursor.hidden = !(area && share >= 0 && share <= 1);
      if (cursor.hidden) continue;
      const [x, y, width, height] = ["x", "y", "width", "height"].map((key) => Number(area.getAttribute(key)));
      Object.assign(cursor.style, { left: x + share * width + "px", top: y + "px", height: height + "px" });
    }
  }

  function play(on) {
    playing = on;
    button.textContent = on ? "Pause" : "Play";
    const first = slider.value === slider.max ? 0 : slider.valueAsNumber, began = performance.now();
    const advance = () => {
      if (!playing) return;
      slider.value = first + Math.floor((performance.now() - began) / 1000 / SECONDS * film.times.length);
      draw();
      slider.value === slider.max ? play(false) : requestAnimationFrame(advance);
    };
    advance();
  }

  Object.assign(slider, { max: film.times.length - 1, value: film.opening });
  slider.oninput = () => { play(false); draw(); };
  button.onclick = () => play(!playing);
  canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
  canvas.onpointermove = (event) => {
    if (!event.buttons) return;
    camera.azimuth -= event.movementX / 120;
    camera.elevation = Math.max(-1.55, Math.min(1.55, camera.elevation + event.movementY / 120));
    draw();
  };
  new ResizeObserver(draw).observe(canvas);
  drawn.then(() => plots.forEach((plot) => plot.on("plotly_afterplot", moveCursors))).then(draw);
})();
