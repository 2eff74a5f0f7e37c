/** An object that a message can name. */
export abstract class Subject {
  abstract path(): string;
}
