// Trades from jspurefix, a FIX engine for Node.js, with its stock dictionaries and session behaviour.
//
//     lasalle serve
//     npm ci --ignore-scripts
//     node client.js [FIX_PORT] [4.2 | 4.3 | 4.4 | 5.0SP2]
//
// A seller offers 100 ACME at 10.05. A buyer bids 10.00, raises its bid, and both are filled.

require("reflect-metadata");
const { randomUUID } = require("node:crypto");
const { AsciiSession, EmptyLogFactory, MsgType, SessionLauncher } = require("jspurefix");

const [port = "9878", version = "4.4"] = process.argv.slice(2);
const VERSIONS = {
  "4.2": { dictionary: "qf42", BeginString: "FIX.4.2" },
  "4.3": { dictionary: "qf43", BeginString: "FIX.4.3" },
  "4.4": { dictionary: "qf44", BeginString: "FIX.4.4" },
  "5.0SP2": { dictionary: "qf50sp2", BeginString: "FIXT.1.1", Logon: { DefaultApplVerID: "9" } },
};

function settings(compId) {
  const { dictionary, ...session } = VERSIONS[version];
  const tcp = { host: "127.0.0.1", port: Number(port) };
  return {
    application: { type: "initiator", name: compId, protocol: "ascii", dictionary, tcp },
    SenderCompId: compId,
    TargetCompID: "CBOE",
    Username: "js-client",
    Password: "pwd-client",
    EncryptMethod: 0,
    ResetSeqNumFlag: true,
    HeartBtInt: 30,
    ...session,
  };
}

function order(side, price) {
  // FIX 4.2's dictionary has these two as plain fields, and the later ones inside components.
  const [Instrument, OrderQtyData] = [{ Symbol: "ACME" }, { OrderQty: 100 }];
  const terms = { HandlInst: "1", Side: side, OrdType: "2", Price: price, TransactTime: new Date() };
  const what = version === "4.2" ? { ...Instrument, ...OrderQtyData } : { Instrument, OrderQtyData };
  return { ClOrdID: randomUUID(), ...what, ...terms };
}

class Trader extends AsciiSession {
  constructor(config, first, onAccepted) {
    super(config);
    Object.assign(this, { first, onAccepted, name: config.description.SenderCompId });
  }

  onReady() {
    this.send(MsgType.NewOrderSingle, this.first);
  }

  onApplicationMsg(msgType, view) {
    const [status, size, price] = [39, 32, 31].map((tag) => view.getString(tag));
    if (msgType !== MsgType.ExecutionReport || status === "8") fail(view.getString(58));
    else if (view.getString(150) === "0") this.onAccepted(this);
    else if (status === "2") {
      console.log(`${this.name}: filled ${size} at ${price}`);
      this.done();
    }
  }

  onDecoded(msgType, text) {
    if (msgType === MsgType.Reject) fail(text);
  }

  onEncoded(msgType, text) {
    if (msgType === MsgType.Reject) fail(text);
  }

  onLogon() {
    return true;
  }

  onStopped(error) {
    if (error) fail(error.message);
  }
}

function trade(compId, first, onAccepted) {
  const launcher = new SessionLauncher(settings(compId), null, new EmptyLogFactory());
  launcher.makeFactory = () => ({ makeSession: (config) => new Trader(config, first, onAccepted) });
  launcher.run().catch((error) => fail(error.message));
}

function fail(why) {
  console.error(why);
  process.exit(1);
}

trade("SELLER", order("2", 10.05), () =>
  trade("BUYER", order("1", 10.0), (buyer) =>
    buyer.send(MsgType.OrderCancelReplaceRequest, { ...order("1", 10.05), OrigClOrdID: buyer.first.ClOrdID }),
  ),
);
