// One seeded run over one variant of a venue: calm trading, then one to three faults, then a recovery, and again.
const { variants } = require('../support/venues');
const { until } = require('../support/wait');
const { FAULTS, REDEPLOYS } = require('./faults');
const { growth, measureResources } = require('./resources');
const { Stage } = require('./stage');

/** Three failed dials with the longest backoff and a deadline each, and then a resync's own backoff. */
const RECOVERY_WITHIN = 180_000;
/** Every timer that a fault can leave behind has run out by then. */
const CALM = 150_000;
/** The steps for which a wrong book may stand after a fault that cannot be seen, before the user asks for a resync. */
const STEPS_TO_HEAL = 200;
const MOST_FAILURES = 5;

class Run {
  stage = new Stage();
  /** What has been done since the books were last exact. */
  episode = ['the start'];
  /** The kinds of wrong book that the present fault excuses, and whether it has caused one. */
  blind = null;
  deck = [];
  rounds = 0;
  /** The count of live books at which the verify node last had to start learning the venue's habits. */
  learningSince = 0;

  /**
   * A job has the `title` of a variant, a `seed`, and a number of `rounds`, and the least number of live `books`.
   * `only` lists the faults to use, `path` the nodes after the subscribe node, `reveals` overrides the profile, and
   * `resources` watches for growth. `afterFault(stage)` is for proving that a run can fail.
   */
  constructor(job) {
    this.job = job;
    this.variant = variants().find(({ title }) => title === job.title);
    this.reveals = job.reveals ?? this.variant.reveals;
    this.report = {
      title: job.title,
      faults: {},
      redeploys: 0,
      failures: [],
      unseen: { faults: 0, harmful: 0, wrongBooks: 0, neededResync: 0, surplusBooks: 0 },
      longest: {},
      resources: [],
    };
  }

  get failed() {
    return this.report.failures.length > 0;
  }

  async perform() {
    const { stage, report } = this;
    await stage.open(this.variant, this.job, (kind, detail) => this.wrong(kind, detail));
    await this.recover();
    // A redeploy frees what a node has leaked, so the last part has none.
    await this.part(0.2, true);
    await this.part(0.6, true);
    await this.part(1, false);
    const { liveBooks, staleBooks } = stage.oracle;
    const timers = await stage.close();
    if (timers > 0) this.fail('growth', `${timers} timers outlived the flow`);
    return { ...report, liveBooks, staleBooks };
  }

  /** Goes on until this share of the job is done. */
  async part(share, redeploys) {
    const { job, stage } = this;
    while (this.rounds < share * job.rounds && !this.failed) {
      await this.trade((++this.rounds / job.rounds) * job.books);
      await this.disturb(redeploys);
      job.afterFault?.(stage);
      await this.recover();
    }
    if (job.resources && !this.failed) await this.takeStock();
  }

  /** Bursts of updates, until so many books have been checked. */
  async trade(books) {
    const { stage } = this;
    this.episode = ['calm trading'];
    do {
      stage.step(stage.random.between(1, 60));
      await this.rest();
      if (stage.oracle.allExact()) stage.oracle.forgetPast();
      else if (!this.failed) this.fail('stale', 'a book went stale with no fault');
    } while (stage.oracle.liveBooks < books && !this.failed);
  }

  /** Each fault comes up once before any comes up again. */
  draw() {
    const { stage, job } = this;
    if (this.deck.length === 0) this.deck = [...(job.only ?? Object.keys(FAULTS))];
    return this.deck.splice(stage.random.between(0, this.deck.length - 1), 1)[0];
  }

  /** The kinds of wrong book that this venue's client cannot avoid after the fault. */
  excuses(name) {
    const { needs } = FAULTS[name];
    const { wholeBooks, rewinds } = this.variant;
    if (needs === undefined) return [];
    if (!this.reveals[needs] && !wholeBooks) return ['invented', 'surplus', 'older'];
    // The next frame mends these. No protocol shows a loss before that, so the run sends one before it looks.
    return needs !== 'lost' && (rewinds || !this.reveals[needs]) ? ['older'] : [];
  }

  async disturb(redeploys) {
    const { stage, report } = this;
    const names = [this.draw()];
    const excuses = this.excuses(names[0]);
    // A fault that has an excuse comes alone, so that it cannot cover for another.
    const others = excuses.length > 0 ? [] : (this.job.only ?? Object.keys(FAULTS));
    const company = others.filter((name) => this.excuses(name).length === 0);
    while (company.length > 0 && names.length < 3 && stage.random.chance(0.3)) names.push(stage.pick(company));
    if (excuses.length > 0) this.blind = { excuses, harmful: false };
    else if (redeploys && stage.random.chance(0.5)) {
      names.splice(stage.random.between(0, names.length), 0, stage.pick(Object.keys(REDEPLOYS)));
    }

    this.episode = names;
    const context = { alone: names.length === 1, measure: (...figure) => this.measure(...figure) };
    const endings = [];
    for (const name of names) {
      // Frames are under way when it strikes.
      stage.step(stage.random.between(0, 3));
      await stage.turn(stage.random.between(0, 3));
      if (REDEPLOYS[name]) {
        report.redeploys++;
        await REDEPLOYS[name](stage);
        this.learningSince = stage.oracle.liveBooks;
      } else {
        report.faults[name] = (report.faults[name] ?? 0) + 1;
        endings.push(FAULTS[name].strike(stage, context));
      }
      if (stage.random.chance(0.5)) await stage.pass(stage.random.between(1, 800), { slice: 50 });
    }
    for (const ending of endings) await ending?.();
    stage.relay.onFrame = undefined;
    if (this.blind) await this.outliveBlindFault();
  }

  async outliveBlindFault() {
    const { stage, blind } = this;
    const { unseen } = this.report;
    const lasting = () => blind.excuses.includes('invented') && !stage.oracle.allExact();
    await stage.pass(10);
    for (let step = 0; step < STEPS_TO_HEAL && lasting(); step++) await stage.pass(10);
    if (lasting()) {
      unseen.neededResync++;
      stage.send('sub', { action: 'resync' });
      await stage.turn();
    }
    unseen.faults++;
    if (blind.harmful) unseen.harmful++;
    this.blind = null;
  }

  /** The wire is sound again. After each further frame a book must be current or stale, and soon all must be live. */
  async recover() {
    const { stage } = this;
    const { simulator, oracle, symbols, relay } = stage;
    const since = Date.now();
    const tidy = (held = simulator.subscriptions()) =>
      simulator.connections().open === 1 && new Set(held).size === held.length && held.length <= symbols.length;
    do {
      await stage.pass(Math.min(500, 20 + (Date.now() - since) / 4), { slice: 500 });
      await this.rest();
      if (this.failed) return;
      if (Date.now() - since > RECOVERY_WITHIN) {
        const held = `${simulator.connections().open} sockets and [${simulator.subscriptions()}]`;
        return this.fail('no recovery', `[${oracle.live()}] are live, and the simulator holds ${held}`);
      }
    } while (!oracle.allExact() || !tidy());
    this.measure('recovery', Date.now() - since, Infinity);
    relay.onUpgrade = undefined;
    relay.links = relay.links.filter(({ open }) => open);
    oracle.forgetPast();
  }

  /** Waits, with the market and the clock standing still, for what is under way, and then judges the books. */
  async rest() {
    const { oracle } = this.stage;
    const arrived = () => oracle.behind().length === 0;
    for (let turn = 0; turn < 100 && !arrived(); turn++) await this.stage.turn(1);
    // A loaded machine may be late with a packet.
    if (!arrived()) await until(arrived, 'the books', this.failed ? 0 : 2000).catch(() => oracle.judgeAtRest());
  }

  async takeStock() {
    const { stage, report } = this;
    this.episode = ['a quiet market'];
    await stage.pass(CALM, { slice: 1000, still: true });
    if (!stage.oracle.allExact()) this.fail('stale', 'a book went stale with no fault');
    await stage.pass(1000, { slice: 50, still: true });
    report.resources.push(measureResources(stage));
    for (const detail of growth(report.resources[0], report.resources.at(-1))) this.fail('growth', detail);
  }

  measure(name, ms, limit) {
    const { longest } = this.report;
    longest[name] = Math.max(longest[name] ?? 0, ms);
    if (ms > limit) this.fail('late', `it took over ${limit} ms until ${name}`);
  }

  wrong(kind, detail) {
    const { liveBooks } = this.stage.oracle;
    if (kind === 'surplus' && liveBooks < this.learningSince + (this.variant.learnsWithin ?? 0)) {
      this.learningSince = liveBooks;
      return void this.report.unseen.surplusBooks++;
    }
    if (!this.blind?.excuses.includes(kind)) return this.fail(kind, detail);
    this.blind.harmful = true;
    this.report.unseen.wrongBooks++;
  }

  fail(kind, detail) {
    const { failures } = this.report;
    const when = `seed ${this.job.seed}, round ${this.rounds}, after ${this.episode.join(' + ')}`;
    if (failures.length < MOST_FAILURES) failures.push({ kind, when, detail });
  }
}

module.exports = { Run };
