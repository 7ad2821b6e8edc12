export const OBSERVING = [];
