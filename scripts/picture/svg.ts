// Draws a report's topology. Graphviz is large, so this module is loaded only for --svg.

import { type Graph, instance } from "@viz-js/viz";
import type { Bar, Fields, Finding, PciFunction, Report } from "../protocol/report.ts";
import { shortAddress, sizeText } from "../protocol/words.ts";

/** Graphviz can only estimate the width of text, so lines are wrapped for a font whose characters are 0.6 em wide. */
const FONT = "Menlo,Consolas,DejaVu Sans Mono,monospace";
const LINE_LENGTH = 50;
const BOX_WIDTH = LINE_LENGTH * 6 + 8;
const GREY = "#57606a";
const FILLS = { root: "#d0d7de", bridge: "#ddf4ff", device: "#ffffff", virtual: "#f6f8fa" };
const SEVERITY_COLOURS: Record<Finding["severity"], string> = { info: GREY, warning: "#9a6700", error: "#cf222e" };

/** For Graphviz's HTML-like labels, in which a backslash also starts an escape. */
function escapeText(text: string): string {
  return text
    .replace(/\p{Cc}/gu, " ")
    .replaceAll("\\", "\\\\")
    .replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

function wrap(text: string): string[] {
  const lines: string[] = [];
  for (const word of text.split(/ +/)) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < LINE_LENGTH) lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

function rows(text: string, colour: string = "#1f2328", bold: boolean = false): string {
  const cell = (line: string): string => {
    const escaped = bold ? `<b>${escapeText(line)}</b>` : escapeText(line);
    return `<tr><td align="left" width="${BOX_WIDTH}"><font color="${colour}">${escaped}</font></td></tr>`;
  };
  return wrap(text).map(cell).join("");
}

function barText({ index, kind, prefetchable, address, size }: Bar): string {
  return `BAR${index} ${kind}${prefetchable ? " prefetchable" : ""} ${size ? sizeText(size) : ""} at ${address ?? "no address"}`;
}

function findingRows(findings: Finding[]): string {
  return findings
    .map(({ code, severity, message }) => rows(`${code}: ${message}`, SEVERITY_COLOURS[severity]))
    .join("");
}

function box(content: string, fill: string, findings: Finding[]): Record<string, string | number | { html: string }> {
  const worst = (["error", "warning"] as const).find((severity) =>
    findings.some((finding) => finding.severity === severity),
  );
  const html = `<table border="0" cellspacing="0" cellpadding="1">${content}${findingRows(findings)}</table>`;
  return {
    label: { html },
    fillcolor: fill,
    color: worst ? SEVERITY_COLOURS[worst] : "#8c959f",
    penwidth: worst ? 2 : 1,
  };
}

function describe(func: PciFunction): string {
  const name = [func.vendorName, func.deviceName, `[${func.vendorId}:${func.deviceId}]`].filter(Boolean).join(" ");
  const details = func.bars.map(barText);
  if (func.rom)
    details.push(`ROM ${func.rom.size ? sizeText(func.rom.size) : ""} at ${func.rom.address ?? "no address"}`);
  const link = linkText(func);
  if (link) details.unshift(`Link ${link}`);
  if (func.physicalFunction) details.unshift(`Virtual function of ${shortAddress(func.physicalFunction)}`);
  const title = `${shortAddress(func.address)} ${func.className ?? `Class ${func.classCode}`}`;
  return rows(title, undefined, true) + rows(name) + details.map((line) => rows(line, GREY)).join("");
}

/** The speed and width of the link above a function. */
function linkText(func: PciFunction): string {
  const express = func.capabilities.find(({ id, extended }) => id === 0x10 && !extended)?.fields;
  const link = express?.linkStatus as Fields | undefined;
  const facesDown = /^(root port|downstream port|PCI to PCI Express)/.test(String(express?.portType));
  return link?.width && !facesDown ? `${link.speed} x${link.width}` : "";
}

function graphOf({ functions, findings }: Report): Graph {
  const shown = new Set(functions.map((func) => func.address));
  const findingsOf = new Map<string | null, Finding[]>();
  for (const finding of findings) {
    const owner = finding.address && shown.has(finding.address) ? finding.address : null;
    const message =
      owner || !finding.address ? finding.message : `${shortAddress(finding.address)}: ${finding.message}`;
    findingsOf.set(owner, [...(findingsOf.get(owner) ?? []), { ...finding, message }]);
  }
  const nodes = new Map<string, ReturnType<typeof box>>();
  const edges = functions.map((func) => {
    const bus = func.address.slice(0, -5);
    const tail = func.parent && shown.has(func.parent) ? func.parent : bus;
    if (tail === bus)
      nodes.set(bus, {
        label: `${func.parent ? "Bus" : "Root bus"}\\n${bus}`,
        fillcolor: FILLS.root,
        color: GREY,
        margin: 0.15,
      });
    const fill = func.bridge ? FILLS.bridge : func.physicalFunction ? FILLS.virtual : FILLS.device;
    nodes.set(func.address, box(describe(func), fill, findingsOf.get(func.address) ?? []));
    return {
      tail,
      head: func.address,
      attributes: { style: func.physicalFunction ? "dashed" : "solid" },
    };
  });
  const general = findingsOf.get(null);
  if (general) nodes.set("findings", box(rows("Other findings", undefined, true), FILLS.device, general));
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
