export function showOnScreen(_write: () => void): void {}
