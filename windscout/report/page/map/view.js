// The part of a map that an SVG shows. Places are metres right of and below the map's top left corner.

import { clamp } from "./numbers.js";

export class View {
  // Unless it `roams`, the view never leaves the map.
  constructor(element, [width, height], { onChange, mostZoom = 60, roams = false }) {
    Object.assign(this, { element, width, height, onChange, mostZoom, roams });
    this.centre = [width / 2, height / 2];
    this.zoom = 1;
    this.pixel = 1; // in metres
    this.size = [width, height]; // of the element, in pixels
    new ResizeObserver(() => this.draw()).observe(element.parentElement);
  }

  draw() {
    const box = this.element.getBoundingClientRect();
    if (!box.width || !box.height) return; // as while a window is resized for print
    const width = this.width / this.zoom;
    const height = this.height / this.zoom;
    if (!this.roams) {
      const [x, y] = this.centre;
      this.centre = [
        clamp(x, width / 2, this.width - width / 2),
        clamp(y, height / 2, this.height - height / 2),
      ];
    }
    this.size = [box.width, box.height];
    this.pixel = Math.max(width / box.width, height / box.height);
    const corner = [this.centre[0] - width / 2, this.centre[1] - height / 2];
    this.element.setAttribute("viewBox", [...corner, width, height].join(" "));
    this.onChange(this);
  }

  placeOf({ clientX, clientY }) {
    const { left, top, width, height } = this.element.getBoundingClientRect();
    const offset = [clientX - left - width / 2, clientY - top - height / 2];
    return offset.map((pixels, axis) => this.centre[axis] + pixels * this.pixel);
  }

  // Return the pixels right of and below the element's top left corner.
  pixelsOf(place) {
    return place.map((metres, axis) => (metres - this.centre[axis]) / this.pixel + this.size[axis] / 2);
  }

  shows(place, marginPixels = 0) {
    return this.pixelsOf(place).every(
      (at, axis) => at >= marginPixels && at <= this.size[axis] - marginPixels,
    );
  }

  // The place `at` stays put.
  zoomBy(factor, at = this.centre) {
    const zoom = clamp(this.zoom * factor, this.roams ? 0.1 : 1, this.mostZoom);
    this.show(
      at.map((metres, axis) => metres + ((this.centre[axis] - metres) * this.zoom) / zoom),
      zoom,
    );
  }

  panBy(pixels) {
    this.show(this.centre.map((metres, axis) => metres + pixels[axis] * this.pixel));
  }

  show(centre, zoom = this.zoom) {
    Object.assign(this, { centre, zoom });
    this.draw();
  }

  reset() {
    this.show([this.width / 2, this.height / 2], 1);
  }
}
