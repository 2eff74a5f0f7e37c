// Draws a report's topology. Graphviz is large, so this module is loaded only for --svg.

import { type Graph, instance } from "@viz-js/viz";
import type { Report } from "../protocol/report.ts";
import { shortAddress } from "../protocol/words.ts";
import { type Caption, functionCaption, type Remark, remarksOf, rootCaption } from "./captions.ts";

type Attributes = Record<string, string | number | { html: string }>;

/** Graphviz can only estimate the width of text, so lines are wrapped for a font whose characters are 0.6 em wide. */
const FONT = "Menlo,Consolas,DejaVu Sans Mono,monospace";
const LINE_LENGTH = 50;
const CHARACTER_WIDTH = 6;
const GREY = "#57606a";
const FILLS = { root: "#d0d7de", bridge: "#ddf4ff", device: "#ffffff", virtual: "#f6f8fa" };
const SEVERITY_COLOURS: Record<Remark["severity"], string> = { info: GREY, warning: "#9a6700", error: "#cf222e" };

/** For Graphviz's HTML-like labels, in which a backslash also starts an escape. */
function escapeText(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " ")
    .replaceAll("\\", "\\\\")
    .replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** A word that is longer than a line is cut. */
const WORDS = new RegExp(`[^ ]{1,${LINE_LENGTH}}`, "gu");

function wrap(text: string): string[] {
  const lines: string[] = [];
  for (const word of text.match(WORDS) ?? []) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < LINE_LENGTH) lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

function rows(text: string, columns: number, colour: string = "#1f2328", bold: boolean = false): string {
  const cell = (line: string): string => {
    const escaped = bold ? `<b>${escapeText(line)}</b>` : escapeText(line);
    return `<tr><td align="left" width="${columns * CHARACTER_WIDTH + 8}"><font color="${colour}">${escaped}</font></td></tr>`;
  };
  return wrap(text).map(cell).join("");
}

function box(
  { title, name, details }: Caption,
  fill: string,
  remarks: Remark[],
  columns: number = LINE_LENGTH,
): Attributes {
  const worst = (["error", "warning"] as const).find((severity) =>
    remarks.some((remark) => remark.severity === severity),
  );
  const content = [
    rows(title, columns, undefined, true),
    name ? rows(name, columns) : "",
    ...details.map((line) => rows(line, columns, GREY)),
    ...remarks.map(({ text, severity }) => rows(text, columns, SEVERITY_COLOURS[severity])),
  ];
  return {
    label: { html: `<table border="0" cellspacing="0" cellpadding="1">${content.join("")}</table>` },
    fillcolor: fill,
    color: worst ? SEVERITY_COLOURS[worst] : "#8c959f",
    penwidth: worst ? 2 : 1,
  };
}

/** By the address of their function; under null, those that have no box to go into. */
function sortRemarks(report: Report, shown: Set<string>): Map<string | null, Remark[]> {
  const sorted = new Map<string | null, Remark[]>();
  for (const remark of remarksOf(report)) {
    const owner = remark.address && shown.has(remark.address) ? remark.address : null;
    const text = owner || !remark.address ? remark.text : `${shortAddress(remark.address)} ${remark.text}`;
    sorted.set(owner, [...(sorted.get(owner) ?? []), { ...remark, text }]);
  }
  return sorted;
}

function graphOf(report: Report): Graph {
  const shown = new Set(report.functions.map((func) => func.address));
  const remarks = sortRemarks(report, shown);
  const nodes = new Map<string, Attributes>();
  const edges = report.functions.map((func) => {
    const bus = func.address.slice(0, -5);
    const tail = func.parent && shown.has(func.parent) ? func.parent : bus;
    if (tail === bus && !nodes.has(bus)) {
      const caption = func.parent ? { title: `Bus ${bus}`, details: [] } : rootCaption(bus, report);
      nodes.set(
        bus,
        box(caption, FILLS.root, [], Math.max(...[caption.title, ...caption.details].map(({ length }) => length))),
      );
    }
    const fill = func.bridge ? FILLS.bridge : func.physicalFunction ? FILLS.virtual : FILLS.device;
    nodes.set(func.address, box(functionCaption(func), fill, remarks.get(func.address) ?? []));
    return { tail, head: func.address, attributes: { style: func.physicalFunction ? "dashed" : "solid" } };
  });
  const general = remarks.get(null);
  if (general) nodes.set("findings", box({ title: "Other findings", details: [] }, FILLS.device, general));
  return {
    name: "PCI topology",
    graphAttributes: {
      rankdir: "LR",
      nodesep: 0.12,
      ranksep: 0.7,
      bgcolor: "white",
      pad: 0.15,
      ordering: "out",
      splines: "line",
    },
    nodeAttributes: { shape: "box", style: "rounded,filled", margin: "0.1,0.05", fontname: FONT, fontsize: 10 },
    edgeAttributes: { arrowhead: "none", tailport: "e", headport: "w", color: "#8c959f" },
    nodes: [...nodes].map(([name, attributes]) => ({ name, attributes })),
    edges,
  };
}

export async function drawSvg(report: Report): Promise<string> {
  return (await instance()).renderString(graphOf(report), { format: "svg" });
}
