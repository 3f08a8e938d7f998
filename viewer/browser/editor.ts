import { syntaxHighlighting } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { type Extension, Prec } from "@codemirror/state";
import { keymap } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { basicSetup, EditorView } from "codemirror";
import type { Failure } from "../protocol.js";

export class Editor {
  private readonly view: EditorView;
  readonly element: HTMLElement;

  /** Ctrl-Enter submits. Tab leaves the editor, as it does any other field. */
  constructor(label: string, doc: string, language: Extension, onChange: () => void, onSubmit: () => void) {
    const submit = (): boolean => {
      onSubmit();
      return true;
    };
    const extensions = [
      Prec.highest(keymap.of([{ key: "Mod-Enter", run: submit }])),
      basicSetup,
      language,
      // Classes, so that the page's style can colour them for light and dark.
      syntaxHighlighting(classHighlighter),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorView.updateListener.of(({ docChanged }) => docChanged && onChange()),
    ];
    this.view = new EditorView({ doc, extensions });
    this.element = this.view.dom;
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  set text(insert: string) {
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert } });
  }

  /** Underlines the word at an error's place, or with no place nothing. */
  point({ message, line, column = 1 }: Failure = { message: "" }): void {
    const { state } = this.view;
    const { from: start, text } = state.doc.line(Math.min(line ?? 1, state.doc.lines));
    const from = start + [...text].slice(0, column - 1).join("").length;
    const to = Math.min(state.doc.length, from + (/^[\w."]+/.exec(text.slice(from - start))?.[0].length ?? 1));
    this.view.dispatch(setDiagnostics(state, line === undefined ? [] : [{ from, to, message, severity: "error" }]));
  }
}
