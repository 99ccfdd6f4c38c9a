/** Calls to the package's admin routes. Only jQuery with a relative URL carries the login and the admin root. */

function explain({ status, responseJSON }: JQuery.jqXHR): string {
  const error = (responseJSON as { error?: unknown } | undefined)?.error;
  if (status === 401 || status === 403) return 'You do not have permission for this.';
  if (typeof error === 'string') return error;
  return status === 0 ? 'Node-RED does not answer.' : `Node-RED answered with HTTP ${status}.`;
}

/** With a body, it is a POST. It rejects with an error that can be shown as it is. */
export function callAdmin<Answer>(path: readonly string[], body?: object): Promise<Answer> {
  return new Promise((resolve, reject) => {
    void $.ajax({
      url: ['market-streams', ...path].map(encodeURIComponent).join('/'),
      dataType: 'json',
      timeout: 60_000,
      ...(body && { method: 'POST', contentType: 'application/json', data: JSON.stringify(body) }),
      success: resolve,
      error: (response) => reject(new Error(explain(response))),
    });
  });
}
