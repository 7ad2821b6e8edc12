// The package's only export. Whatever is named here must keep working in every later release.
export { type CheckResult, type ConformanceOptions, runConformance } from './conformance.js';
export { createMachine } from './create-machine.js';
export { ApbError, type DebugPort, type DebugSignal, type RemoteDebugPort } from './debug-port.js';
export type { Machine, MachineOptions, MemoryOptions, Stop } from './machine.js';
export { connectMonitor, type MonitorOptions } from './monitor-port.js';
export { connectOpenOcd, type OpenOcdOptions } from './openocd-port.js';
