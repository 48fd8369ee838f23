// The Success line, the sizes, any damage, and saving the results.

import { button, find, html, say } from "../dom";
import { type Lesson, quantity } from "../lesson";

function save(name: string, contents: BlobPart, type = "application/octet-stream"): void {
  const address = URL.createObjectURL(new Blob([contents], { type }));
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

export class Summary {
  private lesson: Lesson | undefined;
  /** What saved files are named after. */
  private name = "";
  private readonly saveFile = button("save-file", () =>
    save(`${this.name}.zap`, this.lesson?.data.file ?? ""),
  );
  private readonly saveText = button("save-text", () =>
    save(this.name.includes(".") ? this.name : `${this.name}.txt`, this.lesson?.data.text ?? ""),
  );
  private readonly saveTree = button("save-tree", () =>
    save(`${this.name}.svg`, this.lesson?.data.svg ?? "", "image/svg+xml"),
  );

  /** `file` is the one that was opened, if any was. */
  show(lesson: Lesson, file: File | undefined): void {
    const { facts, data } = lesson;
    [this.lesson, this.name] = [
      lesson,
      file?.name.replace(facts.success ? /$/ : /\.(zap|huf)$/i, "") ?? "text",
    ];
    const [text, compressed] = [quantity(data.text.length, "byte"), quantity(data.file.length, "byte")];
    find("success", HTMLElement).textContent =
      facts.success ?? `Decoded ${text} from ${quantity(lesson.bitCount, "bit")}.`;
    const sizes = facts.format
      ? `The text has ${text}, and its ${facts.format} file has ${compressed}.`
      : facts.success
        ? "These counts are too large to be shown with a text and a file."
        : "";
    const blocks =
      facts.format && !facts.payload
        ? " Each block has its own tree; the one below is for the whole text."
        : "";
    find("sizes", HTMLElement).textContent = `${file ? `${file.name}: ` : ""}${sizes}${blocks}`;
    say(
      find("damage", HTMLElement),
      facts.damage && `${facts.damage.replace(/\.$/, "")}. What is intact is shown below`,
    );
    this.saveFile.hidden = !facts.format || (file !== undefined && !facts.success);
    this.saveText.hidden = !facts.format || facts.success !== null;
    this.saveText.textContent = facts.damage ? "Save the intact text" : "Save the decoded text";
    this.saveTree.hidden = facts.nodes.length === 0;
  }
}
