export const seconds = (result) => `${result.seconds.toFixed(2)} s`;
export const milliseconds = (result) => `${(1000 * result.seconds).toFixed(1)} ms`;
export const megabytes = (result) => `${result.megabytes.toFixed(0)} MB`;
export const times = (ratio) => `${ratio.toFixed(2)} ×`;
