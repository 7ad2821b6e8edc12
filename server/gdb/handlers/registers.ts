import { writeRegisters } from '../../probe/registers.js';
import { OK, type Packet, transferPacket } from '../packet.js';
import { CORE_SET, decodeRegister, encodeRegister, registerNumbered } from '../register-numbers.js';
import { describeTarget } from '../target-description.js';

const descriptions = new Map<boolean, string>();

export const REGISTER_PACKETS: readonly Packet[] = [
  transferPacket('features', ({ isLldb }, annex) => {
    if (!descriptions.has(isLldb)) descriptions.set(isLldb, describeTarget(isLldb));
    return annex === 'target.xml' ? descriptions.get(isLldb) : undefined;
  }),
  {
    name: 'g',
    handle(request, connection) {
      request.end();
      return CORE_SET.map(([, register]) => encodeRegister(connection, connection.core, register)).join('');
    },
  },
  {
    name: 'G',
    handle(request, connection) {
      const values = CORE_SET.map(
        ([, register]) => [register, decodeRegister(connection, request.hexBytes(register.bytes))] as const,
      );
      request.end();
      // The CPSR first, so that the others land in the bank of the new mode.
      writeRegisters(connection.probe, connection.core, values.reverse());
      return OK;
    },
  },
  {
    name: 'p',
    handle(request, connection) {
      const register = registerNumbered(request.number());
      request.end();
      return encodeRegister(connection, connection.core, register);
    },
  },
  {
    name: 'P',
    handle(request, connection) {
      const register = registerNumbered(request.number());
      const value = decodeRegister(connection, request.expect('=').hexBytes(register.bytes));
      request.end();
      writeRegisters(connection.probe, connection.core, [[register, value]]);
      return OK;
    },
  },
];
