// What a panic can say about the drivers. It is kept ready, since a panic may find no memory left.

const MOST_NOTES: i32 = 1000;

class Scene {
  /** Such as `edu on 00:04.0`, while a user's driver runs. */
  driver: string | null = null;
  /** The line of its own that it ran last. */
  file: string | null = null;
  line: u32 = 0;
  /** The latest checks and log lines. */
  notes: string[] = [];

  note(text: string): void {
    if (this.notes.length === MOST_NOTES) this.notes.shift();
    this.notes.push(text);
  }
}

export const scene: Scene = new Scene();
