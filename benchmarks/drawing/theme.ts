/** The colours, light and dark, and the look of a drawn plan. */
export const THEME = `
:root {
  color-scheme: light dark;
  --page: #fff; --text: #1c2128; --faint: #57606a; --line: #d0d7de; --panel: #f6f8fa; --link: #0a5cb8; --mark: #ffe9a8; --error: #b42318;
}
@media (prefers-color-scheme: dark) {
  :root { --page: #14181d; --text: #e3e8ee; --faint: #9aa5b1; --line: #343c46; --panel: #1d232b; --link: #79b8ff; --mark: #594612; --error: #ff8f85; }
}
body { margin: 0; background: var(--page); color: var(--text); font: 15px/1.5 system-ui, sans-serif; }
.drawing { display: block; margin: auto; font: 11px system-ui, sans-serif; }
.drawing rect { fill: var(--panel); stroke: var(--faint); } .drawing .marked rect { fill: var(--mark); }
.drawing text { fill: var(--text); text-anchor: middle; } .drawing .operator { font-weight: 600; font-size: 12px; } .drawing .faint { fill: var(--faint); }
.drawing path { fill: none; stroke: var(--link); opacity: 0.45; }
`;
