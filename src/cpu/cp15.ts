/** The processor's own system registers by name: CP15, and those of VFP, ThumbEE and Jazelle. */
export * from './registers/address-translation.js';
export * from './registers/cache-maintenance.js';
export * from './registers/control.js';
export * from './registers/execution-environments.js';
export * from './registers/faults.js';
export * from './registers/floating-point.js';
export * from './registers/identification.js';
export * from './registers/implementation.js';
export * from './registers/security.js';
export * from './registers/tlb-maintenance.js';
export * from './registers/virtual-memory.js';
export * from './registers/virtualization.js';
