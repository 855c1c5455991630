import { BlockList, isIP } from 'node:net';
import type { HttpProxy } from '../../model/network.js';
import { escapeRegExp } from '../../support/escape-regexp.js';
import { TransferFault } from './fault.js';
import { portOf } from './place.js';
import type { Environment } from './transport-types.js';

/** The proxy that the environment, or else one of `proxies`, sets for `url`. Its URL may hold a password. */
export function proxyFor(url: URL, environment: Environment, proxies: readonly HttpProxy[] = []): URL | undefined {
  const names = url.protocol === 'https:' ? ['https_proxy', 'http_proxy', 'all_proxy'] : ['http_proxy', 'all_proxy'];
  const variable = names.flatMap((name) => [name, name.toUpperCase()]).find((name) => environment[name]?.trim());
  if (variable === undefined && proxies.length === 0) return undefined;
  const exemptions = (environment.no_proxy || environment.NO_PROXY || '').toLowerCase().split(/[\s,]+/);
  if (exemptions.some((exemption) => exempts(exemption, url))) return undefined;
  if (variable === undefined) return configuredProxy(url, proxies);

  const value = environment[variable]?.trim() ?? '';
  const address = value.includes('://') ? value : `http://${value}`;
  if (/^https?:/i.test(address) && URL.canParse(address) && !/[/?#].*@/.test(address.replace('://', ''))) {
    return new URL(address);
  }
  throw new TransferFault(`${variable} does not hold the URL of an HTTP proxy`, {
    fix: 'write it as http://host:port, and percent-encode any user name and password',
  });
}

/** As in Maven: the first for the request's scheme, and for https failing that the first for http. */
function configuredProxy(url: URL, proxies: readonly HttpProxy[]): URL | undefined {
  const matchesHost = (pattern: string): boolean =>
    new RegExp(`^${withoutBrackets(pattern).split('*').map(escapeRegExp).join('.*')}$`, 'i').test(
      withoutBrackets(url.hostname),
    );
  const usable = proxies.filter(({ exemptHosts }) => !exemptHosts.some(matchesHost));
  const proxy =
    usable.find(({ protocol }) => `${protocol}:` === url.protocol) ??
    usable.find(({ protocol }) => protocol === 'http');
  if (!proxy) return undefined;

  const { host, port, login } = proxy;
  if (login && 'reason' in login) throw new TransferFault(login.reason, { fix: login.fix });
  const address = `http://${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
  if (/[/@]/.test(host) || !URL.canParse(address)) {
    throw new TransferFault("a <proxy> in Maven's settings has no usable host and port", {
      fix: 'give it a <host> with no scheme and a <port>, and set any variable in them',
    });
  }
  const through = new URL(address);
  through.username = encodeURIComponent(login?.username ?? '');
  through.password = encodeURIComponent(login?.password ?? '');
  return through;
}

function exempts(exemption: string, url: URL): boolean {
  if (exemption === '*') return true;
  const host = withoutBrackets(url.hostname);
  if (exemption.includes('/') || isIP(exemption) === 6) return isInNetwork(host, exemption);
  const [, name = '', port] = /^(?:\*?\.)?(.*?)(?::(\d+))?$/.exec(exemption) ?? [];
  if (name === '' || (port !== undefined && port !== portOf(url))) return false;
  return host === withoutBrackets(name) || (isIP(host) === 0 && host.endsWith(`.${name}`));
}

function isInNetwork(host: string, range: string): boolean {
  const version = isIP(host);
  const widest = version === 4 ? 32 : 128;
  const [network = '', bits = `${widest}`] = range.split('/');
  if (version === 0 || isIP(network) !== version || !/^\d+$/.test(bits) || Number(bits) > widest) return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const addresses = new BlockList();
  addresses.addSubnet(network, Number(bits), family);
  return addresses.check(host, family);
}

function withoutBrackets(host: string): string {
  return host.replace(/^\[(.*)\]$/, '$1');
}
