import { Access, naturalAlignMask } from './access.js';
import { Fault } from './fault.js';
import { inStage2 } from './table-walk.js';
import { NO_DOMAIN, Permission, type Translation } from './translation.js';

// prettier-ignore
const enum DomainAccess { Client = 1, Manager = 3 }

/** What stage 1 allows, or undefined if the domain allows nothing. The reserved DACR value counts as no access. */
export function stage1Rights(translation: Translation, privileged: boolean, dacr: number): number | undefined {
  const access = translation.domain === NO_DOMAIN ? DomainAccess.Client : (dacr >>> (2 * translation.domain)) & 3;
  if (access === DomainAccess.Manager) return Permission.All;
  if (access !== DomainAccess.Client) return undefined;
  return (translation.permissions >> (privileged ? 0 : Permission.UserShift)) & Permission.All;
}

/** The alignment of Device memory, then CheckDomain(), CheckPermission() and CheckPermissionS2() of DDI 0406 B3.19. */
export function checkPermissions(
  translation: Translation,
  address: number,
  access: Access,
  privileged: boolean,
  dacr: number,
): Fault | undefined {
  const { level, domain, stage2 } = translation;
  if (translation.faultsUnaligned && address & naturalAlignMask(access)) {
    // Stage 1 is checked on its own first, so in a translation of both stages it is stage 2 that objects.
    return stage2 ? stage2Fault(new Fault('alignment'), translation, address) : new Fault('alignment');
  }
  const needed = access & (Access.Read | Access.Write | Access.Execute);
  const rights = stage1Rights(translation, privileged, dacr);
  if (rights === undefined) return new Fault('domain', level, domain);
  if (needed & ~rights) return new Fault('permission', level, domain % NO_DOMAIN);
  if (!stage2 || !(needed & ~stage2.permissions)) return undefined;
  return stage2Fault(new Fault('permission', stage2.level), translation, address);
}

function stage2Fault(fault: Fault, { stage2, shift }: Translation, address: number): Fault {
  return inStage2(fault, stage2!.ipa + (address % 2 ** shift));
}
