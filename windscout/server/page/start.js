// Put the page together.

import { connectLayers } from "../../report/page/map/layers.js";
import { byId } from "../../report/page/map/dom.js";
import { followDraft } from "./answers.js";
import { connectKeys } from "./keys.js";
import { drawCables } from "./map/cables.js";
import { drawConflicts } from "./map/conflicts.js";
import { showCoordinates } from "./map/coordinates.js";
import { drawCorners } from "./map/corners.js";
import { drawExclusions } from "./map/exclusions.js";
import { view } from "./map/frame.js";
import { drawGround } from "./map/ground.js";
import { drawHeat } from "./map/heat.js";
import { drawKey } from "./map/key.js";
import { drawLabels } from "./map/labels.js";
import { connectPointer } from "./map/pointer.js";
import { drawRose } from "./map/rose.js";
import { drawSurroundings } from "./map/surroundings.js";
import { showTips } from "./map/tips.js";
import { connectTools } from "./map/tools.js";
import { drawTurbines } from "./map/turbines.js";
import { showMessages } from "./messages.js";
import { showChecks } from "./panel/checks.js";
import { showExclusions } from "./panel/exclusions.js";
import { showFigures } from "./panel/figures.js";
import { showHeader } from "./panel/header.js";
import { showInspector } from "./panel/inspector.js";
import { connectSearch } from "./panel/search.js";
import { connectTabs } from "./panel/tabs.js";
import { showTurbines } from "./panel/turbines.js";
import { showVariants } from "./panel/variants.js";
import { speakChanges } from "./speech.js";
import { openWorkspace } from "./workspace.js";

export function start(state) {
  openWorkspace(state);
  followDraft();

  drawGround();
  drawExclusions();
  drawCorners();
  drawHeat();
  drawCables();
  drawSurroundings();
  drawConflicts();
  drawTurbines();
  drawLabels();
  drawRose();
  drawKey();
  connectLayers(byId("frame"));
  connectTools();
  connectPointer();
  showTips();
  showCoordinates();

  showHeader();
  showFigures();
  showInspector();
  connectTabs();
  showChecks();
  showTurbines();
  showExclusions();
  connectSearch();
  showVariants();

  showMessages();
  speakChanges();
  connectKeys();
  view.draw();
}
