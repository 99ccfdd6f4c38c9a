const { venues } = require('../../dist/venues');

// The bcrypt hash of "password".
const password = '$2b$04$l3A0AbwFbN5KrvxW4tWt4uWrGfP5VFJQc10Q88o2hx/lnvg7u9tL2';

const ADMIN_SETTINGS = {
  httpAdminRoot: '/admin',
  adminAuth: {
    type: 'credentials',
    users: [
      { username: 'admin', password, permissions: '*' },
      { username: 'reader', password, permissions: 'read' },
    ],
  },
};

/** An access token for one of the users in `ADMIN_SETTINGS`. */
async function logIn(red, username) {
  const scope = username === 'admin' ? '*' : 'read';
  const body = new URLSearchParams({
    client_id: 'node-red-admin',
    grant_type: 'password',
    scope,
    username,
    password: 'password',
  });
  const response = await fetch(`${red.url}/admin/auth/token`, { method: 'POST', body });
  return (await response.json()).access_token;
}

async function startSimulator(id, options) {
  const simulator = await venues.find((venue) => venue.id === id).simulator();
  return simulator.startSimulator(options);
}

module.exports = { ADMIN_SETTINGS, logIn, startSimulator };
