/** JSON in which the decimal strings under these keys lose their quotes, and keep every digit. */
function bareNumbers(value, keys) {
  return JSON.stringify(value).replace(new RegExp(`("(?:${keys.join('|')})":)"(\\d[\\d.e+-]*)"`, 'g'), '$1$2');
}

module.exports = { bareNumbers };
