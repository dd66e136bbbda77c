# yaml-language-server: $schema=../../dist/schemas/workflow.json
# Small claims are paid at once. Larger ones go to an approver, who is reminded once.
# The approver is "finance" on the HTTP API, until FINANCE_CHANNEL and FINANCE_ADDRESS name a person, such as on Slack.
name: Expense claim
description: Claim back money that was spent for work
triggers: [expense claim, claim expenses, expense, reimbursement, reimburse, claim back, need to claim, want to claim]
fields:
  amount: { type: number, min: 0.01, max: 10000, ask: "How much did you spend, in pounds?" }
  spent_on: { type: date, ask: "When did you spend it?" }
  purpose: { type: text, ask: "What was it for?" }
  confirmed: { type: boolean, ask: "Shall I submit it?" }
states:
  Collect details:
    type: conversation
    instructions: Find out how much was spent, when, and what for.
    requires: [amount, spent_on, purpose]
    timeout: { after: 2d, to: Not submitted }
    transitions:
      - to: Read back
        when: { all_required_answered: true }
  Read back:
    type: output
    text: "That is £{{ $formatNumber(amount, '#,##0.00') }} on {{ spent_on }}, for: {{ purpose }}"
    clear: [confirmed]
    transitions:
      - to: Confirm
  Confirm:
    type: conversation
    instructions: Ask whether to submit the claim as it was read back.
    requires: [confirmed]
    timeout: { after: 2d, to: Not submitted }
    transitions:
      - to: Not submitted
        when: { data: { confirmed: false } }
      - to: Schedule payment
        when: { data: { confirmed: true }, expression: amount <= 50 }
      - to: Submitted
        when: { data: { confirmed: true } }
  Submitted:
    type: output
    text: I have sent your claim to Finance, and will tell you what they decide.
    transitions:
      - to: Ask Finance
  Ask Finance:
    type: approval
    approver: &finance { channel: "${FINANCE_CHANNEL:-api}", address: "${FINANCE_ADDRESS:-finance}" }
    text: "{{ $sender.name }} claims £{{ $formatNumber(amount, '#,##0.00') }}, spent on {{ spent_on }}, for: {{ purpose }}"
    save_as: decision
    on_approved: Schedule payment
    on_rejected: Rejected
    timeout: { after: 3d, to: Remind Finance }
  Remind Finance:
    type: approval
    approver: *finance
    text: "Still waiting: {{ $sender.name }} claims £{{ $formatNumber(amount, '#,##0.00') }} for: {{ purpose }}"
    save_as: decision
    on_approved: Schedule payment
    on_rejected: Rejected
    timeout: { after: 4d, to: Expired }
  Schedule payment:
    type: logic
    operations:
      - call_tool: { tool: add_working_days, arguments: { date: "{{ $today }}", days: 5 }, save_as: pay_by }
      - notify:
          to: *finance
          text: "Please pay {{ $sender.name }} £{{ $formatNumber(amount, '#,##0.00') }} by {{ pay_by }}, for: {{ purpose }}"
    transitions:
      - to: Approved
  Approved:
    type: output
    text: "Your claim is approved. I have asked Finance to pay it by {{ pay_by }}."
  Rejected:
    type: output
    text: "Finance has rejected your claim. {{ decision.comment }}"
  Expired:
    type: output
    text: Finance has not answered in a week, so I have closed your claim. Please ask them directly.
  Not submitted:
    type: output
    text: I have not submitted your claim. Ask me again when you are ready.
