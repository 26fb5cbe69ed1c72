// An input with `data-shows` switches all that has the same `data-layer` on and off.

export function connectLayers(map) {
  const switches = [...document.querySelectorAll("[data-shows]")];
  function showLayers() {
    for (const { dataset, checked } of switches) {
      for (const layer of map.querySelectorAll(`[data-layer="${dataset.shows}"]`)) {
        layer.setAttribute("display", checked ? "inline" : "none");
      }
    }
  }
  for (const input of switches) input.addEventListener("change", showLayers);
  showLayers();
}
