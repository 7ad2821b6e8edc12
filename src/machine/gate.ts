/** Sees everything that passes the gate, and may answer in the host's place. */
export interface GateKeeper {
  ask<Answer>(question: () => Answer): Answer;
  tell(output: () => void): void;
  enter(change: () => void): void;
}

/** The only way between the host and the deterministic machine, so that a run can be logged and repeated. */
export class Gate {
  keeper: GateKeeper | undefined;

  /** The guest needs something from the host now, such as the date or a file. The answer must never be changed. */
  ask<Answer>(question: () => Answer): Answer {
    return this.keeper ? this.keeper.ask(question) : question();
  }

  /** Output to the host, which a replay leaves out. */
  tell(output: () => void): void {
    if (this.keeper) this.keeper.tell(output);
    else output();
  }

  /**
   * The host changes the machine between two runs: console input, a debugger's write, an interrupt line.
   * A replay may call `change` again, so it must depend only on the machine and on constants that it has captured.
   */
  enter(change: () => void): void {
    if (this.keeper) this.keeper.enter(change);
    else change();
  }
}
